"""An old import gives the same object as the new one, and the project itself uses only the new."""

import ast
import inspect
import os
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from unittest import mock

import pytest
from django.utils.module_loading import import_string

from tests.stored import interface
from tickdown.compatibility.old_names import MOVED_MODULES, MOVED_NAMES

ROOT = Path(__file__).parents[3]
# Released migrations may not be edited, and the others are about old names.
MAY_USE_OLD_NAMES = re.compile(r"/migrations/|compatibility/|^tests/stored/|^CHANGELOG")
OLD_IMPORTS = """
import formats.tables
import formats.hours.clocks as clocks
from formats import apart
from formats.text import *
from formats.tables import Unreadable
from formats.hours.units import require_megawatts
from bidding.engine.state import Position
"""
NEW_IMPORTS = """
import formats.errors, formats.reading.tables, formats.reading.child_process, formats.values.text
import formats.hours.times.clocks, bidding.engine.state
"""
SAME_OBJECTS = """
import sys
assert formats.tables is formats.reading.tables
assert clocks is formats.hours.times.clocks
assert apart.run_apart is formats.reading.child_process.run_in_child_process
assert money is formats.values.text.money
assert Unreadable is formats.errors.Unreadable
assert Position is bidding.engine.state.BidderState
assert "django" not in sys.modules
"""


def run_python(program, folder=ROOT):
    subprocess.run(
        [sys.executable, "-c", program], cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)}, check=True
    )


def present_place(module, name):
    holder, _, present = MOVED_NAMES.get(module, {}).get(name, name).rpartition(":")
    return holder or MOVED_MODULES.get(module, module), present


def has_file(module):
    path = ROOT / module.replace(".", "/")
    return path.with_suffix(".py").exists() or (path / "__init__.py").exists()


def own_files(*suffixes):
    folders = (*interface.PACKAGES, "tests", "trials", "examples", "docs", "deploy", "scripts", "templates")
    for file in (*ROOT.iterdir(), *(file for folder in folders for file in (ROOT / folder).rglob("*"))):
        name = file.relative_to(ROOT).as_posix()
        if file.suffix in suffixes and file.is_file() and not MAY_USE_OLD_NAMES.search(name):
            yield name, file.read_text("utf-8", "replace")


def test_a_moved_module_is_the_present_one_and_loads_once():
    for old, new in MOVED_MODULES.items():
        package, _, child = old.rpartition(".")
        imported = {}
        exec(f"from {package} import {child} as module", imported)
        assert imported["module"] is import_module(old)
        assert has_file(new), new
        assert has_file(old) or import_module(old) is import_module(new), old


def test_every_released_name_is_the_present_object():
    released = {re.match(r"name ([\w.]+):(\w+)", line).groups() for line in interface.released("name")}
    for module, name in released | {(old, each) for old in MOVED_NAMES for each in MOVED_NAMES[old]}:
        holder, present = present_place(module, name)
        assert import_string(f"{module}.{name}") is getattr(import_module(holder), present), (module, name)


def test_no_new_module_hides_a_released_name():
    for line in interface.released("name"):
        module, name = re.match(r"name ([\w.]+):(\w+)", line).groups()
        assert not (has_file(f"{module}.{name}") and module in MOVED_MODULES), line


@pytest.mark.parametrize(
    "imports", [OLD_IMPORTS + NEW_IMPORTS, NEW_IMPORTS + OLD_IMPORTS], ids=["old", "new"]
)
def test_whichever_import_comes_first_in_a_process_without_django(imports):
    run_python(imports + SAME_OBJECTS)


@pytest.mark.parametrize(
    "old",
    [
        "tenants.live.publish",
        "tenants.people.open_invitation",
        "tenants.pages.pdf_download",
        "bidding.cuts.cut_doubts",
    ],
)
def test_a_patch_of_an_old_path_reaches_the_code_and_is_undone(old):
    module, name = present_place(*old.rsplit(".", 1))
    holder = import_module(module)
    real = getattr(holder, name)
    with mock.patch(old) as outer:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(old, "inner")
            assert vars(holder)[name] == "inner"
        assert vars(holder)[name] is outer
    assert vars(holder)[name] is real


@pytest.mark.parametrize(
    "path",
    [
        "tickdown.celery.app",
        "tenants.session_store.SessionStore",
        "tenants.sso.confinement.Confine",
        "tickdown.lanes.Lanes",
    ],
)
def test_dotted_paths_in_a_sites_own_settings_load(path):
    assert not inspect.ismodule(import_string(path))


def test_an_unknown_name_is_still_an_error():
    with pytest.raises(ImportError):
        from tenants.people import no_such_name  # noqa: F401
    with pytest.raises(ModuleNotFoundError):
        import_module("tenants.slips.no_such_module")


def test_the_project_names_no_old_module():
    gone = {old for old in MOVED_MODULES if not has_file(old)}
    dotted = re.compile(rf"(?<![\w./])(?:{'|'.join(interface.PACKAGES)})[./][\w./]+")
    found = []
    for file, text in own_files(".py", ".md", ".toml", ".yml", ".html", ""):
        for path in set(dotted.findall(text)):
            parts = path.replace("/", ".").split(".")
            is_a_file = path.rstrip(".").endswith(".py")
            # In code, a short dotted path is more often an attribute or a log entry's kind.
            is_a_name = "/" not in path and (len(parts) > 2 or not file.endswith((".py", ".html")))
            if (is_a_file or is_a_name) and gone & {".".join(parts[:n]) for n in range(2, len(parts) + 1)}:
                found.append(f"{file}: {path}")
    assert not found, "\n".join(found)


@pytest.mark.exhaustive
def test_the_project_imports_only_present_names():
    def is_present(module, name):
        return has_file(module) and (
            not name or has_file(f"{module}.{name}") or name in vars(import_module(module))
        )

    found = []
    for file, text in own_files(".py"):
        for node in ast.walk(ast.parse(text)):
            for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
                module, name = (alias.name, "") if isinstance(node, ast.Import) else (node.module, alias.name)
                if module.split(".")[0] in interface.PACKAGES and not is_present(module, name.strip("*")):
                    found.append(f"{file}: {module} {name}")
    assert not found, "\n".join(found)
