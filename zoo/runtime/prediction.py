"""What a model says about one input."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from zoo.io.labels import Label, write_audacity
from zoo.io.tables import write_table


@dataclass(frozen=True)
class Prediction:
    """Named tables (`events`, `rate`, `values`), the main one first, and a few figures that sum them up."""

    tables: dict[str, pd.DataFrame]
    summary: dict[str, float | None] = field(default_factory=dict)

    def to_dataframe(self, table: str | None = None) -> pd.DataFrame:
        return self.tables[table or next(iter(self.tables))]

    def save(self, folder: Path, stem: str) -> None:
        """Write `<stem>.<table>.csv` for each table, and events as an Audacity track too."""
        if "events" in self.tables:
            rows = self.tables["events"].itertuples()
            write_audacity(folder / f"{stem}.labels.txt", (Label(r.start_s, r.end_s, r.label) for r in rows))
        # The main table goes last, so that its presence means that all are there.
        for name, table in reversed(self.tables.items()):
            write_table(folder / f"{stem}.{name}.csv", table)
