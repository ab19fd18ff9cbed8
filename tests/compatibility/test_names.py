"""names.txt lists each module of the second release, with the names that it defined and their arguments.

The list is closed. Since that release only the public API is pinned, by surface.py.
withdrawn.txt names the internals that were removed with nothing in their place.
"""

import inspect
from importlib import import_module
from pathlib import Path

import pytest

from tests.compatibility.surface import callables, released
from tests.compatibility.test_moved import RELEASED as FIRST_RELEASE
from zoo.moved import RENAMED_MEMBERS, current_name

LINES = Path(__file__).with_name("names.txt").read_text().splitlines()
RELEASED = {module: words.split() for module, _, words in (line.partition(":") for line in LINES)}
WITHDRAWN = {
    " ".join(words)
    for line in Path(__file__).with_name("withdrawn.txt").read_text().splitlines()
    if (words := line.partition("#")[0].split())
}


def complaint(module, word):
    """Why a program can no longer use a word such as `Class.method(self,needed,optional=,*,keyword)`."""
    name, _, arguments = word.rstrip(")").partition("(")
    found = module
    for part in name.split("."):
        if not hasattr(found, part):
            return f"{name} is gone"
        found = getattr(found, part)
    if "(" not in word:
        return None
    try:
        check_calls(found, list(filter(None, arguments.split(","))))
    except TypeError as error:
        return f"{word}: {error}"
    return None


def check_calls(function, arguments):
    """Raises TypeError unless each argument keeps its name and place, and no other one is needed."""
    renamed = {}
    if hasattr(function, "__wrapped__"):  # a renamed function, reached by its old name
        renamed |= RENAMED_MEMBERS.get(f"{function.__module__}.{function.__qualname__}", {})
    for base in getattr(function, "__mro__", ()):
        renamed |= RENAMED_MEMBERS.get(f"{base.__module__}.{base.__name__}", {})
    names = [renamed.get(each.rstrip("="), each.rstrip("=")) for each in arguments]
    positional = names[: names.index("*")] if "*" in names else names
    signature = inspect.signature(function)
    places = [p.name for p in signature.parameters.values() if p.kind == p.POSITIONAL_OR_KEYWORD]
    if places[: len(positional)] != positional:
        raise TypeError(f"its arguments are now ({','.join(places)})")
    given = {name: each for name, each in zip(names, arguments, strict=True) if name != "*"}
    signature.bind(**given)
    signature.bind(**{name: each for name, each in given.items() if not each.endswith("=")})


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_module_keeps_its_names_and_their_arguments(path):
    if path in WITHDRAWN:
        with pytest.raises(ImportError):
            import_module(path)
        return
    module = import_module(path)
    found = {f"{path} {word.partition('(')[0]}": complaint(module, word) for word in RELEASED[path]}
    assert [why for name, why in found.items() if why and not is_withdrawn(name)] == []
    assert [name for name, why in found.items() if not why and name in WITHDRAWN] == []


def is_withdrawn(name):
    """A class takes its methods along."""
    return name in WITHDRAWN or name.rpartition(".")[0] in {each for each in WITHDRAWN if " " in each}


def test_nothing_is_withdrawn_that_a_release_pinned():
    pinned = {*FIRST_RELEASE, *(f"{path} {name}" for path, names in FIRST_RELEASE.items() for name in names)}
    public = set(map(current_name, [*callables(), *released()["classes"]]))
    assert WITHDRAWN & pinned == set()
    assert {current_name(each.replace(" ", ".")) for each in WITHDRAWN} & public == set()


@pytest.mark.parametrize(
    ("word", "is_kept"),
    [
        ("dedent(text)", True),
        ("indent(text,prefix)", True),
        ("TextWrapper.wrap(self,text)", True),
        ("TextWrapper.unwrap", False),
        ("dedent(string)", False),
        ("dedent(text,*,tabs=)", False),
        ("indent(prefix,text)", False),
        ("indent(text,prefix=)", False),
        ("indent(text)", False),
    ],
)
def test_the_check_sees_each_kind_of_break(word, is_kept):
    assert (complaint(import_module("textwrap"), word) is None) == is_kept
