"""What a model says about one input."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from zoo.errors import UserError, warn
from zoo.extras import needing
from zoo.io.labels.files import Label, write_audacity
from zoo.io.tables.files import write_table
from zoo.runtime.outputs import SUMMARY_SUFFIX, TRACK_SUFFIX, place_for_track, read_summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Prediction:
    """Named tables such as `events` or `values`, the main one first, and a few figures that sum them up."""

    tables: dict[str, pd.DataFrame]
    summary: dict[str, float | None] = field(default_factory=dict)

    def to_dataframe(self, table: str | None = None) -> pd.DataFrame:
        """The main table, or the one named."""
        if table is not None and table not in self.tables:
            raise UserError(f"This prediction has no table {table!r}, only {', '.join(self.tables)}.")
        return self.tables[table or next(iter(self.tables))]

    def plot(self) -> "Figure":
        """Each table over time. Show it with `matplotlib.pyplot.show()`, or call its `savefig`."""
        with needing("A plot"):
            from zoo.runtime.plot import plot_tables
        return plot_tables(self.tables)

    def save(self, folder: str | Path, stem: str) -> list[Path]:
        """Write `<stem>.<table>.csv` for each table, and events as an Audacity track too.

        A track that somebody has corrected is kept, and the new one is written beside it.
        """
        folder, written = Path(folder), []
        track = place_for_track(folder, stem) if "events" in self.tables else None
        if read_summary(folder, stem):  # it vouches for the files that are now replaced
            (folder / f"{stem}{SUMMARY_SUFFIX}").unlink()
        for name, table in self.tables.items():
            written.append(folder / f"{stem}.{name}.csv")
            write_table(written[-1], table)
        if track:
            rows = self.tables["events"].itertuples()
            write_audacity(track, (Label(row.start_s, row.end_s, row.label) for row in rows))
            written.append(track)
            if track != (usual := folder / f"{stem}{TRACK_SUFFIX}"):
                warn(f"{usual} was kept, as it may hold corrections. The new labels are in {track.name}.")
        return written
