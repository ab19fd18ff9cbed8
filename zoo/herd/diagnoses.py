"""Blood tests, and how the number of calves diagnosed goes with the cough count."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.errors import UserError, warn
from zoo.io.names import plain, plain_header
from zoo.io.tables.files import number_column, read_table

NEUTROPHILS_PER_UL = 4000
LEAST_PLAUSIBLE_PER_UL = 100  # a whole herd below this was counted in thousands, or in 10^9 per litre
MIN_PAIRS = 3


def read_diagnoses(path: Path, pens: Collection[str], date_format: str | None = None) -> pd.DataFrame:
    """Columns `pen`, `date` and `diagnosed`, from a row per blood sample or a row per pen and day."""
    text, table = (read_table(path, as_text=as_text).rename(columns=_column) for as_text in (True, False))
    value = next((name for name in ("neutrophils", "diagnosed") if name in table), None)
    if value is None or not {"pen", "date"} <= set(table.columns):
        raise UserError(
            f"{path} needs the columns pen, date, and either neutrophils (per microlitre, a row per sample) "
            "or diagnosed (a number of calves)."
        )
    numbers = pd.Series(number_column(table, value, path)).dropna()  # a blank: the sample gave no result
    if numbers.empty:
        raise UserError(f"{path} holds no results. Fill in its {value}, or leave out --diagnoses.")
    text = text.loc[numbers.index]
    _check(path, text[value], numbers >= 0, "is below 0. Correct it, or leave it blank")
    if value == "neutrophils" and numbers.max() < LEAST_PLAUSIBLE_PER_UL:
        raise UserError(f"{path}: no neutrophil count is above {numbers.max():g}. Give them per microlitre.")
    dates = pd.Series([_date(cell.strip(), date_format) for cell in text.date], text.index, "datetime64[s]")
    _check(path, text.date, dates.notna(), "is no date. Write 2024-03-31, or give --date-format '%d/%m/%Y'")

    names = text.pen.map(plain).map({plain(pen): pen for pen in pens})
    if unknown := sorted(set(text.pen[names.isna()])):
        message = f"{path}: pens {unknown} have no recordings. The recorded ones are {sorted(pens)}."
        if names.isna().all():
            raise UserError(message)
        warn(message)
    sick = numbers > NEUTROPHILS_PER_UL if value == "neutrophils" else numbers
    rows = pd.DataFrame({"pen": names, "date": dates, "diagnosed": sick.astype(float)})
    if "calf" in text:  # a calf that is tested twice in a day is still one calf
        calves = text.calf.map(plain).mask(
            lambda name: name == "", text.index.to_series().map("row {}".format)
        )
        rows = rows.groupby(["pen", "date", calves]).max().reset_index()
    return rows.groupby(["pen", "date"], as_index=False).diagnosed.sum()


def with_counts(diagnoses: pd.DataFrame, pens: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Adds `count_24h`: the pen's last count on the day of the test, if it has one."""
    heard = {pen: watched.count_24h.where(watched.heard_s > 0) for pen, watched in pens.items()}
    daily = {pen: counts.resample("D").last() for pen, counts in heard.items()}
    counts = [daily[row.pen].get(row.date, np.nan) for row in diagnoses.itertuples()]
    return diagnoses.assign(count_24h=np.array(counts, float))


def correlations(paired: pd.DataFrame) -> pd.DataFrame:
    """Per pen, then for all together. Too few tests, or no variation, give no figure."""
    paired, rows = paired.dropna(), []
    for name, own in [*paired.groupby("pen"), ("all pens", paired)]:
        enough = len(own) >= MIN_PAIRS and own.diagnosed.nunique() > 1 and own.count_24h.nunique() > 1
        figures = [
            own.diagnosed.corr(own.count_24h, kind) if enough else np.nan for kind in ("pearson", "spearman")
        ]
        rows.append((name, len(own), *figures))
    return pd.DataFrame(rows, columns=["pen", "test days", "Pearson r", "Spearman rho"])


def _column(header: str) -> str:
    name = plain_header(header)
    return "neutrophils" if name.startswith("neutrophil") and "%" not in name else name


def _date(cell: str, date_format: str | None) -> pd.Timestamp:
    """Only a year that comes first, or points between the parts, leave no doubt which is the month."""
    if date_format is None:
        cell = re.sub(r"^(\d\d?)\.(\d\d?)\.(\d{4})", r"\3-\2-\1", cell)
        parts = re.match(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)(?!\d)", cell)
        cell, date_format = "-".join(parts.group(1, 3, 4)) if parts else "", "%Y-%m-%d"
    try:
        return pd.Timestamp(pd.to_datetime(cell, format=date_format).date())
    except ValueError:
        return pd.NaT


def _check(path: Path, cells: pd.Series, valid: pd.Series, complaint: str) -> None:
    if len(bad := cells[~valid]):
        raise UserError(f"{path}, row {bad.index[0] + 1}: {bad.iloc[0]!r} {complaint}.")
