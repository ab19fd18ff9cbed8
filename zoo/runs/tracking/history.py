"""`logs/metrics.csv`: a row for each epoch."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from lightning.pytorch.loggers import CSVLogger

from zoo.io.files import write_text

FIRST_COLUMNS = ("epoch", "step", "train/loss", "val/loss", "lr")


class HistoryLogger(CSVLogger):
    """A CSVLogger that keeps the rows from before a resume. Of values within an epoch it keeps the last."""

    def __init__(self, path: Path) -> None:
        super().__init__(path.parent.parent, name=path.parent.name, version="")
        self.path = path
        self.rows = {row["epoch"]: row for row in self.read().to_dict("records")}
        self._row: dict[str, Any] = {}

    def log_metrics(self, metrics: Mapping[str, Any], step: int | None = None) -> None:
        self._row |= {name: float(value) for name, value in metrics.items()}

    def end_epoch(self, epoch: int, step: int) -> None:
        self.rows[epoch], self._row = self._row | {"epoch": epoch, "step": step}, {}
        table = pd.DataFrame(self.rows.values())
        columns = dict.fromkeys([*FIRST_COLUMNS, *table])
        write_text(self.path, table.reindex(columns=list(columns)).to_csv(index=False))

    def read(self) -> pd.DataFrame:
        try:
            return pd.read_csv(self.path, float_precision="round_trip")
        except (FileNotFoundError, ValueError):
            return pd.DataFrame()

    def log_hyperparams(self, params: Any = None) -> None:
        """They are in the run's config.yaml."""

    def save(self) -> None:
        """Only whole epochs are written."""
