import tomllib
from pkgutil import resolve_name

import pytest

from tests.support import ROOT
from zoo import DataWarning, Predictor, Task, UserError, ZooData
from zoo.plugins import registry


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Installs a package that has nothing but one entry point."""

    def forget():
        registry._entry_points.cache_clear()
        registry.task_plugins.cache_clear()

    def install(entry):
        (info := tmp_path / "other-1.dist-info").mkdir()
        (info / "METADATA").write_text("Name: other\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"[{registry.GROUP}]\n{entry}\n")
        monkeypatch.syspath_prepend(tmp_path)
        forget()

    yield install
    forget()


@pytest.mark.parametrize("project", ["pyproject.toml", "export/runtime/pyproject.toml"])
def test_our_own_tasks_are_entry_points_too(project):
    entries = tomllib.loads((ROOT / project).read_text())["project"]["entry-points"][registry.GROUP]
    assert {name: resolve_name(value) for name, value in entries.items()} == registry.task_plugins()


@pytest.mark.parametrize("name", registry.task_plugins())
def test_a_task_names_classes_of_the_right_kinds(name):
    plugin = registry.task_plugin(name)
    for path, base in ((plugin.data, ZooData), (plugin.task, Task), (plugin.predictor, Predictor)):
        assert issubclass(resolve_name(path), base)


def test_a_broken_package_costs_only_its_own_task(install):
    install("naps = no_such_module:TASK")
    with pytest.warns(DataWarning, match="'naps' of other cannot be loaded"):
        assert "events" in registry.task_plugins()


def test_a_package_cannot_take_a_name_in_silence(install):
    install("events = other:TASK")
    with pytest.raises(UserError, match="Both vitalzoo and other provide"):
        registry.task_plugin("events")
