"""The installed tasks, by name."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pkgutil import iter_modules

from zoo.errors import UserError, warn
from zoo.plugins import builtin
from zoo.plugins.declaration import TaskPlugin

GROUP = "vitalzoo.tasks"
OUR_PACKAGE = "vitalzoo"


def task_plugin(name: str, package: str | None = None) -> TaskPlugin:
    """The task of that name. `package` is where a bundle says that it came from."""
    if name not in _entry_points():
        known = ", ".join(_entry_points())
        remedy = (
            f"It comes from the package {package!r}, which is not installed."
            if package not in (None, OUR_PACKAGE)
            else "Upgrade vitalzoo, or install the package that provides it."
        )
        raise UserError(f"This model needs the task {name!r}, but this version knows {known}. {remedy}")
    entry, *rivals = _entry_points()[name]
    if rivals:
        raise UserError(
            f"Both {_package(entry)} and {_package(rivals[0])} provide the task {name!r}. Uninstall one."
        )
    try:
        plugin = entry.load()
    except Exception as error:  # it is another package's code, which can raise anything
        raise UserError(f"The task {name!r} of {_package(entry)} cannot be loaded: {error!r}") from error
    if not isinstance(plugin, TaskPlugin):
        raise UserError(f"The task {name!r} of {_package(entry)} is no zoo.TaskPlugin: {entry.value}")
    return plugin


@cache
def task_plugins() -> dict[str, TaskPlugin]:
    """All that can be loaded. A broken one must not stop work on the others."""
    plugins = {}
    for name in _entry_points():
        try:
            plugins[name] = task_plugin(name)
        except UserError as error:
            warn(str(error))
    return plugins


def package_of(name: str) -> str:
    """The name under which pip knows the package that provides a task."""
    return _package(_entry_points()[name][0])


def task_modules() -> set[str]:
    """The top-level modules that provide tasks."""
    return {entry.module.partition(".")[0] for entries in _entry_points().values() for entry in entries}


def _package(entry: EntryPoint) -> str:
    return OUR_PACKAGE if entry.module.startswith("zoo.") or not entry.dist else entry.dist.name


@cache
def _entry_points() -> dict[str, list[EntryPoint]]:
    # A checkout may be newer than its installed metadata, or have none, and must still find its own tasks.
    ours = [
        EntryPoint(module.name, f"{builtin.__name__}.{module.name}:TASK", GROUP)
        for module in iter_modules(builtin.__path__)
    ]
    found: dict[str, dict[str, EntryPoint]] = {}
    for entry in (*ours, *entry_points(group=GROUP)):
        found.setdefault(entry.name, {})[entry.value] = entry
    return {name: list(entries.values()) for name, entries in found.items()}
