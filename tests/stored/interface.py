"""What a program can depend on: public names with their arguments, routes, API fields, flags and tasks.

At each release, run `python -m tests.stored.interface > tests/stored/interface-VERSION.txt`.
"""

import argparse
import ast
import inspect
import os
import re
from importlib import import_module
from pathlib import Path

PACKAGES = (
    "auctions",
    "bidding",
    "credit",
    "formats",
    "infosite",
    "qualification",
    "settlement",
    "tenants",
    "tickdown",
)


def modules():
    """Each module's name and parsed source."""
    for package in PACKAGES:
        folder = Path(import_module(package).__file__).parent
        for path in sorted(folder.rglob("*.py")):
            if "migrations" not in path.parts and path.name != "__main__.py":
                name = ".".join(path.relative_to(folder.parent).with_suffix("").parts)
                yield name.removesuffix(".__init__"), ast.parse(path.read_text("utf-8"))


def _defined(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                stored = (name for name in ast.walk(target) if isinstance(name, ast.Name))
                yield from ((name.id, node) for name in stored if isinstance(name.ctx, ast.Store))


def arguments_of(thing):
    """As Python writes them, with a bare `=` for each default and no annotations."""
    try:
        signature = inspect.signature(thing)
    except (TypeError, ValueError):
        return ""
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else ...)
        for each in signature.parameters.values()
    ]
    return str(inspect.Signature(bare, __validate_parameters__=False)).replace("=Ellipsis", "=")


def names():
    for module_name, tree in modules():
        module = import_module(module_name)
        yield f"module {module_name}"
        for name, node in (
            dict.fromkeys(vars(module).get("__all__", ())) | dict(_defined(tree.body))
        ).items():
            if name.startswith("_"):
                continue
            thing = getattr(module, name)
            is_callable = inspect.isclass(thing) or isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
            yield f"name {module_name}:{name}{arguments_of(thing) if is_callable else ''}"
            for member, _ in _defined(node.body) if isinstance(node, ast.ClassDef) else ():
                if not member.startswith("_") and member != "Meta" and has_member(thing, member):
                    method = inspect.getattr_static(thing, member, None)
                    is_method = inspect.isfunction(getattr(method, "__func__", method))
                    arguments = arguments_of(getattr(thing, member)) if is_method else ""
                    yield f"name {module_name}:{name}.{member}{arguments}"


def has_member(kind, name):
    """Fields of dataclasses, pydantic models, forms and serializers are not all attributes of their class."""
    tables = ("__dict__", "__annotations__", "base_fields", "_declared_fields")
    return any(
        name in (vars(base) if table == "__dict__" else vars(base).get(table, ()))
        for base in kind.__mro__
        for table in tables
    )


def routes():
    from django.urls import get_resolver

    from tenants.access import walk

    return (
        f"route /{path} {pattern.name or ''}".strip() for path, pattern in walk(get_resolver().url_patterns)
    )


def api_fields():
    from drf_spectacular.generators import SchemaGenerator

    schema = SchemaGenerator().get_schema(request=None, public=True)

    def fields(shape, prefix=""):
        if "$ref" in shape:
            yield from fields(schema["components"]["schemas"][shape["$ref"].rpartition("/")[2]], prefix)
        for part in (*shape.get("allOf", ()), *shape.get("oneOf", ()), shape.get("items")):
            yield from fields(part, prefix) if part else ()
        for name, inner in shape.get("properties", {}).items():
            yield prefix + name, name in shape.get("required", ())
            yield from fields(inner, f"{prefix}{name}.")

    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            yield (call := f"api {method.upper()} {path}")
            yield from (f"{call} parameter {each['name']}" for each in operation.get("parameters", ()))
            for status, part in {"takes": operation.get("requestBody", {}), **operation["responses"]}.items():
                for name, is_required in fields(
                    part.get("content", {}).get("application/json", {}).get("schema", {})
                ):
                    yield f"{call} {status} {name}"
                    if status == "takes" and not is_required:
                        yield f"{call} may omit {name}"


def flags():
    from django.core.management import get_commands, load_command_class

    from tickdown.cli import OWN_COMMANDS

    adders = {name: import_module(f"tickdown.commands.{name}").add_arguments for name in OWN_COMMANDS}
    for name, app in get_commands().items():
        if app in PACKAGES:
            adders[name] = load_command_class(app, name).add_arguments
    for name, add_arguments in adders.items():
        add_arguments(parser := argparse.ArgumentParser(add_help=False))
        yield f"command {name}"
        for action in parser._actions:
            yield from (f"command {name} {flag}" for flag in action.option_strings or [action.dest.upper()])


def tasks():
    """Redis may still hold these when a site is upgraded."""
    from tickdown.celery import app

    yield from (f"task {name}" for name in app.tasks if name.startswith("tickdown."))
    yield from (f"task {each['task']} {' '.join(each['args'])}" for each in app.conf.beat_schedule.values())


def released(kind):
    """The lines of that kind from every release."""
    files = sorted(Path(__file__).parent.glob("interface-*.txt"))
    return sorted(
        {line for file in files for line in re.findall(rf"^{kind} .*", file.read_text("utf-8"), re.M)}
    )


if __name__ == "__main__":
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tests.settings")
    django.setup()
    print(*sorted({*names(), *routes(), *api_fields(), *flags(), *tasks()}), sep="\n")
