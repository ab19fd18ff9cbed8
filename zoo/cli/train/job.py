"""One training, alone or as a job of a grid."""

from collections.abc import Callable, Mapping
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from zoo.cli.console import override, print_table, short
from zoo.cli.hydra_app import find_own_code, quieten_lightning
from zoo.cli.overrides import by_key
from zoo.runs.settings import BOOKKEEPING, Origin, folder_name, is_under, wandb_sweep

if TYPE_CHECKING:
    from zoo.runs.single.folder import RunFolder
    from zoo.runs.single.results import Outcome


def origin_of_job(grid: Path | None = None) -> Origin:
    job = HydraConfig.get()
    overrides, choices = (
        {key: value for key, value in settings.items() if not is_under(key, BOOKKEEPING)}
        for settings in (by_key(job.overrides.task), dict(job.runtime.choices))
    )
    return Origin(overrides, choices, grid.name if grid else None)


def run_job(
    config: DictConfig,
    out: Path,
    origin: Origin,
    is_hopeless: Callable[["RunFolder", Mapping[str, float]], bool] | None = None,
) -> "Outcome":
    quieten_lightning()
    find_own_code()  # again, for a launcher's worker
    from zoo.runs.single.train import (
        train,  # here, so that a process that only launches jobs imports no torch
    )

    config.out = str(out)
    return train(config, origin, _export_bundle, is_hopeless)


def _export_bundle(run: Path) -> Path:
    """As `zoo export run=RUN` does."""
    from zoo.export.bundle import export

    options = OmegaConf.create((files("zoo.conf") / "export.yaml").read_text(encoding="utf-8"))
    assert isinstance(options, DictConfig)
    options.run = str(run)
    return export(options)


def run_alone(config: DictConfig, out: Path) -> None:
    """The runs of a W&B sweep share one out=, which makes it their grid."""
    in_sweep = bool(wandb_sweep())
    origin = origin_of_job(out if in_sweep else None)
    outcome = run_job(config, out / folder_name(origin.overrides) if in_sweep else out, origin)
    if outcome.summary is None:
        print(outcome.title, *outcome.notes, sep="\n")
    else:
        print_table(outcome.title, outcome.summary, outcome.notes)
    print(f"Report: {short(outcome.folder / 'report.html')}")
    if outcome.exportable:
        print(f"Next:   zoo export {override('run', outcome.folder)}")
