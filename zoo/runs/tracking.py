"""Where a run's curves and results are logged: always CSV, and W&B if asked."""

import netrc
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from lightning.pytorch.loggers import CSVLogger, Logger, WandbLogger
from omegaconf import DictConfig, OmegaConf


@dataclass
class Tracker:
    loggers: list[Logger]
    folder: Path

    def history(self) -> pd.DataFrame | None:
        """The losses per epoch, for a model that has epochs."""
        path = self.folder / "logs" / "metrics.csv"
        history = pd.read_csv(path) if path.exists() else None
        return history if history is not None and "val/loss" in history else None

    def log_results(self, metrics: Mapping[str, float]) -> None:
        for logger in self.loggers:
            if isinstance(logger, WandbLogger):
                logger.experiment.summary.update(dict(metrics))


@contextmanager
def tracking(config: DictConfig, folder: Path) -> Iterator[Tracker]:
    loggers: list[Logger] = [CSVLogger(folder, name="logs", version="")]
    if not config.logger.wandb:
        yield Tracker(loggers, folder)
        return
    import wandb

    os.environ.setdefault("WANDB_ERROR_REPORTING", "false")
    with wandb.init(
        project=config.logger.project,
        name=config.name,
        dir=folder,
        mode=os.environ.get("WANDB_MODE") or ("online" if _logged_in() else "offline"),  # type: ignore[arg-type]
        config=OmegaConf.to_container(config),  # type: ignore[arg-type]
        settings=wandb.Settings(silent=True, console="off"),
    ) as run:
        yield Tracker([*loggers, WandbLogger(experiment=run)], folder)


def _logged_in() -> bool:
    try:
        return "WANDB_API_KEY" in os.environ or "api.wandb.ai" in netrc.netrc().hosts
    except (OSError, netrc.NetrcParseError):
        return False
