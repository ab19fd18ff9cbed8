"""The model card, which says in words what the manifest holds."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from zoo.data.events.negatives import BACKGROUND, NEGATIVE
from zoo.io.numbers import format_cell
from zoo.plugins.registry import task_plugin
from zoo.scoring.direction import declaration_of

CARD_FILE = "MODEL_CARD.md"
WITHOUT_BASELINE = re.compile(  # false events, false rates, and each channel alone
    rf"condition/({BACKGROUND}|{NEGATIVE})/[^/]+/false_per_min|breathless(/background/.+)?/false_share"
    r"|channel/[^/]+/(mae|coverage|accepted_mae)|calibration_error"
)
DEVICE_RATE = ("device_rate_mae", "device_coverage")  # neither means anything without the other
FIELD_GROUPS = ("hard", "tempo_3", "steps_out_of_step", "outdoors", "with_events", "without_events")
MARKUP = str.maketrans({"<": "&lt;", "|": "\\|", "[": "\\[", "`": "\\`", "*": "\\*", "\n": " "})


def model_card(manifest: Mapping[str, Any]) -> str:
    environment = Environment(
        loader=PackageLoader("zoo.export", "."),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.finalize = lambda value: format_cell(value).translate(MARKUP)  # users' text stays text
    template = environment.get_template("card.md.jinja")
    absent = dict.fromkeys(
        ["limits", "pipeline", "cross_validation", "quantization", "lineage", "false_alarms", "ensemble", "c"]
    )
    text = task_plugin(manifest["task"]).card(manifest)
    loses = partial(_loses, direction=manifest["recipe"].get("direction"))
    return template.render(
        absent | dict(manifest), text=text, rows=_rows, field_rows=_field_rows, loses=loses
    )


def _rows(metrics: Mapping[str, Any], objective: str) -> list[tuple[str, str, str]]:
    """The scores that have a baseline to stand beside, the headline first. Then some that have none."""
    scores, label = _without_part(metrics), objective.split("/")[0]
    rates = [f"{label}/{key}" for key in DEVICE_RATE if f"{label}/{DEVICE_RATE[1]}" in scores]
    others = [key for key in scores if f"baseline/{key}" in scores and not key.startswith("field/")]
    others.sort(key=lambda key: key.split("/")[0] != label)
    keys = dict.fromkeys([*rates, objective, *others, *filter(WITHOUT_BASELINE.fullmatch, scores)])
    return [(key, _score(scores.get(key)), _score(scores.get(f"baseline/{key}"))) for key in keys]


def _field_rows(metrics: Mapping[str, Any], objective: str) -> list[list[str]]:
    """A header and a row for each group of field conditions, or nothing if none was scored."""
    scores, label = _without_part(metrics), objective.split("/")[0]
    if "field/without_events/false_share" in scores:
        return _rate_field_rows(scores)
    wanted = [*(f"{label}/{key}" for key in DEVICE_RATE), objective, "false_per_min"]
    groups = [group for group in FIELD_GROUPS if f"field/{group}/false_per_min" in scores]
    keys = [key for key in wanted if any(f"field/{group}/{key}" in scores for group in groups)]

    def cell(key: str) -> str:
        return " / ".join(_score(_mean(scores.get(each))) for each in (key, f"baseline/{key}"))

    rows = [[group, *(cell(f"field/{group}/{key}") for key in keys)] for group in groups]
    return [["condition", *keys], *rows] if rows else []


def _rate_field_rows(scores: Mapping[str, Any]) -> list[list[str]]:
    def cell(condition: str, key: str) -> str:
        return _score(_mean(scores.get(f"field/{condition}/{key}")))

    conditions = dict.fromkeys(key.split("/")[1] for key in scores if key.startswith("field/"))
    rows = [
        [
            name,
            f"{cell(name, 'mae')} / {cell(name, 'constant_mae')}",
            cell(name, "coverage"),
            cell(name, "false_share"),
        ]
        for name in conditions
    ]
    return [["condition", "mae", "coverage", "false_share"], *rows]


def _loses(metrics: Mapping[str, Any], objective: str, direction: str | None = None) -> bool:
    """Whether the trivial baseline has the better objective."""
    ours, baseline = map(_without_part(metrics).get, (objective, f"baseline/{objective}"))
    if declared := declaration_of(objective):
        direction = direction or declared.direction
    if ours is None or baseline is None or not direction:
        return False
    return ours < baseline if direction == "max" else ours > baseline


def _without_part(metrics: Mapping[str, Any]) -> dict[str, Any]:
    return {key.partition("/")[2]: value for key, value in metrics.items()}


def _mean(value: Any) -> Any:
    return value["mean"] if isinstance(value, dict) else value


def _score(value: Any) -> str:
    if isinstance(value, dict):
        return "{} ({} to {})".format(*(format_cell(value[key]) for key in ("mean", "low", "high")))
    return format_cell(value)
