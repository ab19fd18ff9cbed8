"""zoo predict --report: a page for each input, and an index of them."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from zoo.errors import UserError
from zoo.io.tables.cells import restored
from zoo.report.prediction.html import place_for
from zoo.report.prediction.index import current_page, write_index
from zoo.report.prediction.page import write_report
from zoo.runtime.archive import Result, Scan
from zoo.runtime.outputs import read_summary
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import Predictor


class Reports:
    """Pages are made from the saved tables, so a finished archive need not be predicted again."""

    def __init__(self, scan: Scan, model: Predictor) -> None:
        self.scan, self.model = scan, model
        self._last: Path | None = None

    def add(self, result: Result) -> Result:
        """The same result, or one with an error if its page cannot be made."""
        if result.error:
            return result
        out, name = self.scan.out, self.scan.bundle.manifest.get("name", "a model")
        try:
            page = place_for("prediction", out, result.name)
            if not (result.done_before and current_page(out, result.name)):
                with warnings.catch_warnings(action="ignore"):  # predicting has told of the file's faults
                    saved = Prediction(self._tables(result.name), dict(result.summary))
                    write_report(
                        page, result.path, saved, self.model, name, self.scan.options, result.cautions
                    )
        except Exception as error:  # whatever one file does, the others go on
            reason = error if isinstance(error, UserError | OSError) else repr(error)
            remedy = " If they were edited, --force makes them again." if result.done_before else ""
            return replace(result, error=f"{result.path} has its tables, but no page ({reason}).{remedy}")
        self._last = page
        return result

    def finish(self, inputs: Sequence[Path], errors: Sequence[str]) -> Path | None:
        """The page to open first."""
        several = len(inputs) > 1 or inputs[0].is_dir()
        return write_index(self.scan.out, sorted(errors)) if several and self._last else self._last

    def _tables(self, name: str) -> dict[str, pd.DataFrame]:
        folder, files = (self.scan.out / name).parent, read_summary(self.scan.out, name)["files"]
        return {
            file.split(".")[-2]: pd.read_csv(folder / file, converters={"label": restored})
            for file in files
            if file.endswith(".csv")
        }
