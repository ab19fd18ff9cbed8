"""The runs of a W&B project or group, read without their folders."""

import re
from pathlib import Path
from typing import Any

from zoo.errors import UserError
from zoo.progress import track
from zoo.remote.wandb_artifacts import SCHEME, api, asking_for
from zoo.runs.grid.reading import DATA_KEY, Run
from zoo.runs.tracking.wandb_config import RECORD, from_wandb
from zoo.runs.tracking.wandb_run import FINISHED_KEY, MODEL_KEY, shortened


def read_group(address: str) -> tuple[list[Run], list[str]]:
    """The finished runs of `wandb://entity/project[/group]`, and notes on what was left out."""
    if not (match := re.fullmatch(rf"{SCHEME}([^/]+/[^/]+)(?:/(.+?))?/?", address)):
        raise UserError(f"{address} names no runs. Write {SCHEME}entity/project/group.")
    project, filters = match[1], {"group": shortened(match[2])} if match[2] else {}
    runs: list[Run] = []
    left_out: dict[str, list[str]] = {}
    with asking_for(address):
        for stored in track(api().runs(project, filters, lazy=False), "Reading runs"):
            if RECORD not in stored.config:
                left_out.setdefault("an earlier release or another program logged them", []).append(
                    stored.name
                )
            elif not stored.summary_metrics.get(FINISHED_KEY):
                left_out.setdefault("they did not finish", []).append(stored.name)
            else:
                runs.append(_as_run(stored, project))
    notes = [f"Left out, because {reason}: {_some(names)}." for reason, names in left_out.items()]
    if not runs:
        remedy = " ".join(notes) or "A group has the name of its grid's folder."
        raise UserError(f"{address} holds no finished run. {remedy}")
    return runs, notes


def _as_run(stored: Any, project: str) -> Run:
    (config, record), summary = from_wandb(stored.config), stored.summary_metrics
    settings = record["choices"] | record["overrides"] | config | {DATA_KEY: record[DATA_KEY][:8]}
    metrics = {
        key: float(value)
        for key, value in summary.items()
        if key.startswith(("val/", "test/", "cost/")) and isinstance(value, int | float)
    }
    model = f"{SCHEME}{project}/{summary[MODEL_KEY]}:latest" if MODEL_KEY in summary else None
    path = Path(stored.config["out"])  # on the machine that trained it
    return Run(path, settings, list(record["overrides"]), metrics, record["simulated"], stored.url, model)


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")
