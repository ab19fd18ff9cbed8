"""The page that lists a folder's pages."""

from collections.abc import Sequence
from pathlib import Path

from zoo.io.files import find_files
from zoo.report.prediction.html import link, place_for, write_html
from zoo.runtime.outputs import SUMMARY_SUFFIX, read_summary


def current_page(out: Path, name: str) -> Path | None:
    """A prediction's page, unless it has none or has been made again since."""
    page, summary = place_for("prediction", out, name), out / f"{name}{SUMMARY_SUFFIX}"
    return page if page.exists() and page.stat().st_mtime_ns >= summary.stat().st_mtime_ns else None


def write_index(out: Path, errors: Sequence[str] = ()) -> Path:
    """It lists what the folder holds, so earlier commands and other shards have their rows too."""
    index, rows = place_for("index", out, "index"), []
    for path in find_files(out, [SUMMARY_SUFFIX]):
        name = path.relative_to(out).as_posix().removesuffix(SUMMARY_SUFFIX)
        if (record := read_summary(out, name)) and (page := current_page(out, name)):
            rows.append({"name": name, "link": link(page, index), "summary": record["summary"]})
    keys = dict.fromkeys(key for row in rows for key in row["summary"])
    write_html("index", index, title=out.resolve().name, rows=rows, keys=keys, errors=errors)
    return index
