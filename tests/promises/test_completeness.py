"""The frozen programs use all that release 0.1.0 offered, and the present one still lists it."""

import ast
import functools
import inspect
import json
import re

import pytest

import hpcpimc

from . import (
    test_command_line,
    test_job_notation,
    test_job_potentials,
    test_job_run,
    test_job_sampling,
    test_job_system,
    test_python,
)
from .user import INTERFACE

JOBS = (test_job_notation, test_job_potentials, test_job_run, test_job_sampling, test_job_system)


def keys_in_schema(schema, form, key=""):
    """Each as `section.key`, and each word of a choice as `section.key=word`."""
    if "$ref" in form:
        form = schema["$defs"][form["$ref"].split("/")[-1]]
    for each in [*form.get("anyOf", []), *form.get("oneOf", []), form.get("items")]:
        yield from keys_in_schema(schema, each, key) if each else ()
    words = [*form.get("enum", []), *([form["const"]] if "const" in form else [])]
    yield from (f"{key}={word}" for word in words)
    if form.get("type") == "boolean":
        yield from (f"{key}=true", f"{key}=false")
    properties = dict(form.get("properties", {}))
    if "type" in properties:
        name = properties.pop("type")["const"]
        yield f"{key}={name}"
        key = f"{key}.{name}"
    for name, inner in properties.items():
        path = f"{key}.{name}".lstrip(".")
        yield path
        yield from keys_in_schema(schema, inner, path)


def keys_in_job(value, key=""):
    """In the same form, with the words inside quantities, durations, formulas and tables."""
    if isinstance(value, dict):
        if "type" in value:
            yield f"{key}={value['type']}"
            key = f"{key}.{value['type']}"
        for name, inner in value.items():
            path = f"{key}.{name}".lstrip(".")
            if inner is not None:
                yield from (path, *keys_in_job(inner, path))
    elif isinstance(value, list | tuple):
        for each in value:
            yield from keys_in_job(each, key)
    elif isinstance(value, bool):
        yield f"{key}={str(value).lower()}"
    elif isinstance(value, str) and "UNITS:" in value:
        yield from (f"lammps:{word}" for word in re.findall("[A-Za-z]+", value))
    elif isinstance(value, str):
        yield f"{key}={value}"
        kind = {"formula": "formula", "walltime": "duration"}.get(key.split(".")[-1], "unit")
        if kind != "unit" or value[:1].isdigit():
            yield from (f"{kind}:{word}" for word in re.findall(r"[^\W\d]+", value.lower()))


@functools.cache
def nodes(module, kind):
    tree = ast.parse(inspect.getsource(module))
    return [node for node in ast.walk(tree) if isinstance(node, kind)]


def test_every_key_and_word_is_used():
    used = {
        key
        for module in JOBS
        for name, test in vars(module).items()
        if name.startswith("test_")
        for mark in getattr(test, "pytestmark", [])
        if mark.name == "parametrize" and mark.args[0].startswith("job")
        for key in keys_in_job(list(mark.args[1]))
    }
    assert {*INTERFACE["schema"], *INTERFACE["words"]} - used == set()


def test_the_schema_still_has_every_key_and_word(command):
    schema = json.loads(command("schema").out)
    assert set(INTERFACE["schema"]) - set(keys_in_schema(schema, schema)) == set()


@pytest.mark.parametrize("name", INTERFACE["flags"])
def test_every_command_and_flag_is_used_and_has_help(name, command):
    lines = [
        re.findall(r"[\w.-]+", ast.unparse(call.args[0]).lstrip("f"))
        for call in nodes(test_command_line, ast.Call)
        if ast.unparse(call.func) == "command"
    ]
    own = [
        words for words in lines if name == (words[0] if words[0] in INTERFACE["flags"] else "run")
    ]
    flags = set(INTERFACE["flags"][name])
    assert own and flags - {word for words in own for word in words} == {"-h", "--help"}
    for flag in ("-h", "--help"):
        text = command(flag if name == "run" else f"{name} {flag}").out
        assert flags <= set(re.findall(r"[\w-]+", text))


def test_every_environment_variable_is_used():
    calls = nodes(test_command_line, ast.Call)
    used = {ast.unparse(c.args[0]) for c in calls if ast.unparse(c.func) == "monkeypatch.setenv"}
    assert {repr(name) for name in INTERFACE["environment"]} <= used


def test_every_exit_code_is_expected():
    calls = nodes(test_command_line, ast.Call)
    codes = {ast.literal_eval(k.value) for call in calls for k in call.keywords if k.arg == "code"}
    assert codes | {0} == set(INTERFACE["exit_codes"])


def test_every_observable_and_curve_is_read():
    """A job's own words do not count: the name must be a subscript, or in a set that is checked."""
    holders = [
        node.slice if isinstance(node, ast.Subscript) else node
        for module in (test_python, *JOBS)
        for node in nodes(module, ast.Subscript | ast.Set)
    ]
    used = {n.value for each in holders for n in ast.walk(each) if isinstance(n, ast.Constant)}
    assert {*INTERFACE["observables"], *INTERFACE["curves"]} - used == set()


def test_every_export_and_attribute_is_used():
    used = {node.attr for node in nodes(test_python, ast.Attribute)}
    names = {name for own in INTERFACE["attributes"].values() for name in own}
    assert (names | set(INTERFACE["exports"])) - used == set()


@pytest.mark.parametrize("name", INTERFACE["arguments"])
def test_every_argument_is_used_by_name_and_by_position(name):
    calls = [c for c in nodes(test_python, ast.Call) if getattr(c.func, "attr", None) == name]
    arguments = INTERFACE["arguments"][name]
    assert set(arguments) == {keyword.arg for call in calls for keyword in call.keywords}
    positional = 3 if len(arguments) > 3 else len(arguments)
    assert max(len(call.args) for call in calls) == positional
    if name in INTERFACE["exports"]:
        parameters = list(inspect.signature(getattr(hpcpimc, name)).parameters)
        assert parameters[:positional] == arguments[:positional]
