"""The model card, which says in words what the manifest holds."""

import re
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined

from zoo.data.events.negatives import BACKGROUND, NEGATIVE
from zoo.io.numbers import format_cell

CARD_FILE = "MODEL_CARD.md"
FALSE_EVENTS = re.compile(rf"condition/({BACKGROUND}|{NEGATIVE})/[^/]+/false_per_min")
MARKUP = str.maketrans({"<": "&lt;", "|": "\\|", "[": "\\[", "`": "\\`", "*": "\\*", "\n": " "})


def model_card(manifest: Mapping[str, Any]) -> str:
    environment = Environment(undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    environment.finalize = lambda value: format_cell(value).translate(MARKUP)  # users' text stays text
    template = environment.from_string((files("zoo.export") / "card.md.jinja").read_text("utf-8"))
    return template.render(
        {"limits": None, "pipeline": None, "cross_validation": None, "quantization": None, **manifest},
        rows=_rows,
    )


def _rows(metrics: Mapping[str, Any], objective: str) -> list[tuple[str, str, str]]:
    """The scores that have a baseline to stand beside, the objective first. Then the false events."""
    scores = {key.partition("/")[2]: value for key, value in metrics.items()}
    keys = [key for key in scores if key == objective or f"baseline/{key}" in scores]
    keys.sort(key=lambda key: (key != objective, key.split("/")[0] != objective.split("/")[0]))
    keys += filter(FALSE_EVENTS.fullmatch, scores)
    return [(key, _score(scores[key]), _score(scores.get(f"baseline/{key}"))) for key in keys]


def _score(value: Any) -> str:
    if isinstance(value, dict):
        return "{} ({} to {})".format(*(format_cell(value[key]) for key in ("mean", "low", "high")))
    return format_cell(value)
