"""A program written against any release keeps working."""

import inspect
import re
from importlib import import_module

import pytest

from tests.stored import interface

_NAME = re.compile(r"name ([\w.]+):(\w+)(?:\.(\w+))?(\(.*\))?")


def _signature(arguments):
    return inspect.signature(eval(f"lambda {arguments[1:-1].replace('=', '=None')}: None"))


def why_calls_break(released, present):
    """Tries the fullest and the barest call that the released arguments allowed, by position and by name."""
    old, new = _signature(released).parameters.values(), _signature(present)
    named = [each for each in old if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    for given in (named, [each for each in named if each.default is each.empty]):
        for last_by_position in (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.POSITIONAL_ONLY):
            in_order = [each.name for each in given if each.kind <= last_by_position]
            by_name = {each.name: each.name for each in given if each.name not in in_order}
            try:
                bound = new.bind(*in_order, **by_name).arguments
            except TypeError as error:
                return str(error)
            if moved := [name for name in in_order if name in new.parameters and bound.get(name) != name]:
                return f"{moved[0]} has moved"
    lost = {each.kind for each in old if each not in named} - {each.kind for each in new.parameters.values()}
    return "it takes fewer arguments" if lost else ""


@pytest.mark.parametrize(
    ("present", "breaks"),
    [
        ("(a, b=, *, c=, d=)", False),
        ("(a, b=, d=, c=)", False),
        ("(a, b, *, c=)", True),
        ("(a, b=, *, c=, d)", True),
        ("(a, d=, b=, *, c=)", True),
        ("(a, *, b=, c=)", True),
        ("(x, b=, *, c=)", True),
        ("(a, b=)", True),
    ],
)
def test_only_new_optional_arguments_are_allowed(present, breaks):
    assert bool(why_calls_break("(a, b=, *, c=)", present)) == breaks


def test_released_names_import_and_take_their_arguments():
    broken = []
    for line in interface.released("module"):
        import_module(line.split()[1])
    for line in interface.released("name"):
        module, name, member, arguments = _NAME.fullmatch(line).groups()
        if not hasattr(import_module(module), name):
            broken.append(f"{line}: it is gone")
            continue
        thing = getattr(import_module(module), name)
        if member and not interface.has_member(thing, member):
            broken.append(f"{line}: it is gone")
        elif arguments:
            present = interface.arguments_of(getattr(thing, member) if member else thing)
            if present != arguments and (why := why_calls_break(arguments, present)):
                broken.append(f"{line} is now {present}: {why}")
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("kind", "present"),
    [
        ("route", interface.routes),
        ("api", interface.api_fields),
        ("command", interface.flags),
        ("task", interface.tasks),
    ],
)
def test_released_routes_fields_flags_and_tasks_remain(kind, present):
    released = interface.released(kind)
    assert released
    assert sorted(set(released) - set(present())) == []
