"""Which way a metric improves and the values that it can take, as the installed tasks declare them."""

from zoo.errors import UserError
from zoo.plugins.declaration import COUNT, ERROR, SCORE, Metric
from zoo.plugins.registry import task_plugins

# Those that belong to no one task: of a training, of its cost, and the usual ones of a user's own module.
COMMON = (
    {"loss": Metric("min"), "r2": Metric("max", highest=1), "mse": ERROR}
    | dict.fromkeys(["accuracy", "auroc", "sensitivity"], SCORE)
    | dict.fromkeys(["parameters", "macs_per_s", "bytes", "peak_ram_bytes"], ERROR)
    | dict.fromkeys(["seen_subjects", "unknown_ancestors"], COUNT)
)


def declaration_of(metric: str) -> Metric | None:
    """By the last part of its key. None if no task declares it, or if two disagree on its direction."""
    name = metric.rpartition("/")[2]
    tables = [COMMON, *(plugin.metrics for plugin in task_plugins().values())]
    found = [table[name] for table in tables if name in table]
    if len({each.direction for each in found}) != 1:
        return None
    return Metric(found[0].direction, min(each.lowest for each in found), max(each.highest for each in found))


def higher_is_better(metric: str, direction: str | None = None, setting: str = "direction=") -> bool:
    """`direction` is the user's own, which overrules the declared one. `setting` is how to give it."""
    if direction not in ("min", "max", None):
        raise UserError(f"{setting}{direction} is no direction. Choose min or max.")
    if not (direction := direction or _of_its_kind(metric).direction):
        raise UserError(
            f"No task says whether a higher or a lower {metric} is better. Add {setting}max or {setting}min."
        )
    return direction == "max"


def _of_its_kind(metric: str) -> Metric:
    """A user's `val/weighted_f1` is an F1, as its last words are the name of one that is declared."""
    words = metric.rpartition("/")[2].split("_")
    declared = (declaration_of("_".join(words[first:])) for first in range(len(words)))
    return next(filter(None, declared), Metric(None))


def possible_range(metric: str) -> tuple[float, float]:
    declared = declaration_of(metric) or Metric(None)
    return declared.lowest, declared.highest
