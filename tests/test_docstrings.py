"""`help()` on a public name gives every argument or field, the result, and an example that works as shown."""

import doctest
import inspect
import re

import attrs
import pytest
from support import run

import tdcompiler

EXPORTED = {name: getattr(tdcompiler, name) for name in [*tdcompiler.__all__, "BlueprintModel"]}
CLASSES = {name: cls for name, cls in EXPORTED.items() if inspect.isclass(cls)}
FUNCTIONS = {name: function for name, function in EXPORTED.items() if name not in CLASSES}
METHODS = {
    f"{owner}.{name}": member
    for owner, cls in CLASSES.items()
    for name, member in vars(cls).items()
    if inspect.isfunction(member) and not name.startswith("_")
}
CALLS = FUNCTIONS | METHODS
EVERYTHING = CALLS | CLASSES


def section(name, heading):
    """The lines under a heading such as `Args:`."""
    found = re.search(rf"^{heading}:\n((?:    .*\n?)+)", inspect.getdoc(EVERYTHING[name]), re.MULTILINE)
    return found[1] if found else ""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docstrings")
    assert run("example", folder / "demo").status == 0
    return folder


@pytest.mark.parametrize("name", EVERYTHING)
def test_the_example_works(name, folder, monkeypatch):
    monkeypatch.chdir(folder)
    test = doctest.DocTestParser().get_doctest(EVERYTHING[name].__doc__, {"tdcompiler": tdcompiler}, name, None, 0)
    assert test.examples
    report = []
    results = doctest.DocTestRunner().run(test, out=report.append)
    assert not results.failed, "".join(report)


@pytest.mark.parametrize("name", CALLS)
def test_every_argument_and_the_result_are_described(name):
    signature = inspect.signature(CALLS[name])
    described = re.findall(r"^    (\w+): \S", section(name, "Args"), re.MULTILINE)
    assert described == [argument for argument in signature.parameters if argument != "self"]
    assert bool(section(name, "Returns")) == (signature.return_annotation is not None)


@pytest.mark.parametrize("name", [name for name, cls in CLASSES.items() if attrs.has(cls)])
def test_every_field_is_described(name):
    text = inspect.getdoc(CLASSES[name])
    fields = [field.name for field in attrs.fields(CLASSES[name]) if not field.name.startswith("_")]
    assert [field for field in fields if not re.search(rf"^    {field}: |`{field}`", text, re.MULTILINE)] == []
