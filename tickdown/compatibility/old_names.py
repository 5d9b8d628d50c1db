"""Makes an import of a moved module or name give the same object as its present import.

`moved.toml` is the only table of moves. This module needs no Django, since every package loads it.
"""

import sys
import tomllib
from collections import defaultdict
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

_TABLE = tomllib.loads(Path(__file__).with_name("moved.toml").read_text("utf-8"))
# An old module's present name. If the old name is now a package's, the package passes lookups on to it.
MOVED_MODULES: dict[str, str] = _TABLE["modules"]
# For an old module, where each name went that did not go with it: "module:name", or a new name alone.
MOVED_NAMES: dict[str, dict[str, str]] = _TABLE["names"]

_children: dict[str, set[str]] = defaultdict(set)
_old_names_of: dict[str, list[str]] = defaultdict(list)
for _old in (*MOVED_MODULES, *MOVED_NAMES):
    _old_names_of[MOVED_MODULES.get(_old, _old)].append(_old)
    while "." in _old:
        _old, _, _child = _old.rpartition(".")
        _children[_old].add(_child)

# What each assignment through an old name replaced.
_replaced: dict[tuple[str, str], list[Any]] = defaultdict(list)


def _moved_names(module: str) -> dict[str, str]:
    tables = (MOVED_NAMES.get(old, {}) for old in (module, *_old_names_of.get(module, ())))
    return {name: place for table in tables for name, place in table.items()}


def _old_submodules(package: str) -> dict[str, str]:
    names = (package, *_old_names_of.get(package, ()))
    return {child: f"{old}.{child}" for old in names for child in _children.get(old, ())}


def _present_place(module: ModuleType, name: str) -> tuple[ModuleType, str] | None:
    """The module that now holds a name that `module` used to hold, and the name there."""
    here = module.__name__
    if name in vars(module) or name.startswith("__"):
        return None
    if place := _moved_names(here).get(name):
        holder, _, present = place.rpartition(":")
        return import_module(holder or MOVED_MODULES.get(here, here)), present
    if here not in MOVED_MODULES or name in _old_submodules(here):
        return None
    # `from package import submodule` asks for the attribute first, and must not load the old module.
    is_submodule = PathFinder.find_spec(name, vars(module).get("__path__", [])) is not None
    return None if is_submodule else (import_module(MOVED_MODULES[here]), name)


class _Forwarding(ModuleType):
    """A module that also answers to the names it used to hold."""

    def __getattr__(self, name: str) -> Any:
        here = self.__name__
        if name == "__all__":
            # `from old import *` asks for this.
            inherited = vars(import_module(MOVED_MODULES[here])) if here in MOVED_MODULES else {}
            return [each for each in vars(self) | inherited | _moved_names(here) if not each.startswith("_")]
        if place := _present_place(self, name):
            return getattr(*place)
        if submodule := _old_submodules(here).get(name):
            return import_module(submodule)
        raise AttributeError(f"module {here!r} has no attribute {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        """A patch through an old path must reach the code that reads the name."""
        holder, present = _present_place(self, name) or (self, name)
        if (holder, present) != (self, name) and present in vars(holder):
            _replaced[self.__name__, name].append(vars(holder)[present])
        ModuleType.__setattr__(holder, present, value)

    def __delattr__(self, name: str) -> None:
        """Mocks undo a patch by deleting it, when the name was not in the module's own dictionary."""
        holder, present = _present_place(self, name) or (self, name)
        if earlier := _replaced.get((self.__name__, name)):
            ModuleType.__setattr__(holder, present, earlier.pop())
        else:
            ModuleType.__delattr__(holder, present)


class _StandIn(Loader):
    """Loads an old name for which there is no file."""

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in MOVED_MODULES:
            sys.modules[module.__name__] = import_module(MOVED_MODULES[module.__name__])


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not (name in MOVED_MODULES or _old_submodules(name) or _moved_names(name)):
            return None
        # A moved package's path is its new folder, whose files must not load again under their old names.
        parent = sys.modules.get(name.rpartition(".")[0])
        has_moved = parent is not None and not name.startswith(f"{parent.__name__}.")
        spec = None if has_moved else PathFinder.find_spec(name, path)
        # After an upgrade, a checkout may keep an old folder that holds only compiled files.
        if spec is None or spec.loader is None:
            spec = ModuleSpec(name, _StandIn(), is_package=name in _children)
        spec.loader.create_module = lambda spec: _Forwarding(spec.name)  # type: ignore[method-assign, union-attr]
        return spec


def keep_old_names(package: str) -> None:
    """Each top-level package calls this as it loads."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
    sys.modules[package].__class__ = _Forwarding
