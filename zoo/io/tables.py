"""Tables with a header row."""

from pathlib import Path

import pandas as pd

from zoo.io.files import replacing

TABLE_SUFFIXES = (".csv", ".csv.gz")


def read_table(path: Path, *, as_text: bool = False) -> pd.DataFrame:
    """A table with trimmed headers. With `as_text` every cell is a string, and a blank one is ''."""
    table = pd.read_csv(path, dtype=str, keep_default_na=False) if as_text else pd.read_csv(path)
    return table.rename(columns=str.strip)


def write_table(path: Path, table: pd.DataFrame) -> None:
    with replacing(path) as draft:
        table.to_csv(draft, index=False, float_format="%.10g", lineterminator="\n")
