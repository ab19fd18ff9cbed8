"""What was released stays: commands, flags, config keys, classes and the arguments of the Python API."""

from pkgutil import resolve_name

import pytest

import zoo
from tests.compatibility.surface import callables, released, required_parameters, surface
from zoo.errors import DataWarning, UserError
from zoo.moved import current_key, current_name


@pytest.fixture(scope="module")
def present():
    return surface()


def lacking(wanted, found):
    return {
        key: words for key in wanted if (words := wanted[key] - found.get(key, set())) or key not in found
    }


def test_nothing_that_was_released_is_gone(present):
    pinned = {
        heading: set(map(current_key, words)) if heading.startswith("zoo ") else words
        for heading, words in released().items()
    }
    pinned["classes"] = set(map(current_name, pinned["classes"]))
    assert lacking(pinned, present) == {}


def test_all_that_is_there_is_pinned(present):
    assert lacking(present, released()) == {}, "Pin it: python -m tests.compatibility.surface"


@pytest.mark.parametrize("name", callables())
def test_no_argument_has_become_required(name):
    optional = {word[:-1] for word in released()[name] if word.endswith("=")}
    assert required_parameters(name) <= released()[name] - optional


@pytest.mark.parametrize(
    "name", [name for name in zoo.__all__ if name != "Graph"]
)  # an alias has no docstring
def test_each_public_name_is_there_and_explained(name):
    assert not getattr(zoo, name).__doc__.startswith(f"{name}(")  # as a dataclass writes for itself


def test_the_classes_that_configs_name_and_the_errors_are_there():
    assert all(isinstance(resolve_name(name), type) for name in released()["classes"])
    assert issubclass(UserError, Exception)
    assert issubclass(DataWarning, UserWarning)
