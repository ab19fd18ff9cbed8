"""Released functions that the zoo no longer calls. They stay for users' programs."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from zoo.io.channels import Channel, Reading, find_name
from zoo.io.document import Document
from zoo.io.labels.plain_tables import read_label_table
from zoo.io.labels.rows import Interval
from zoo.io.sensors.wearables import polar, xsens
from zoo.io.tables.layout import Row


def heart_rates(cells: pd.Series) -> pd.Series:
    return cells.where(cells > 0)


def is_export_header(row: Row) -> bool:
    return polar._is_polar_header(row) or xsens._is_xsens_header(row)


def export_channels(
    table: pd.DataFrame, preamble: Sequence[Row], path: Path, reading: Reading
) -> list[Channel] | None:
    if table.empty or not is_export_header(Row(0, list(table.columns))):
        return None
    if not find_name(table.columns, xsens.XSENS_CLOCK):
        return polar._polar_flow(table, preamble, path, reading)
    is_other = reading.time_unit or any(row.cells[0].startswith("//") for row in preamble)
    return None if is_other else xsens._xsens_dot(table, preamble, path)


def table_intervals(lines: Sequence[str], path: Path, reading: Reading) -> Iterator[Interval]:
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, f"{path.stem}.txt")).write_text("\n".join(lines), "utf-8")
        return iter([interval[:4] for interval in read_label_table(Document(copy, reading))])
