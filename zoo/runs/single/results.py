"""What training and evaluation both leave behind: predictions, a report and metrics."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import pandas as pd

from zoo.data.module import ZooData
from zoo.report.figures import learned_bands, learned_spectrogram
from zoo.report.interpretation import Interpretation, LearnedBands
from zoo.report.page import Section, write_page
from zoo.tasks.base import Assessment


@dataclass(frozen=True)
class Outcome:
    """The result of a run: its `folder`, and the `metrics` that its metrics.json holds."""

    folder: Path
    metrics: dict[str, float]
    title: str
    summary: pd.DataFrame | None = None  # None for a run that had finished before
    notes: Sequence[str] = ()
    exportable: bool = True


def write_results(
    folder: Path, title: str, notes: Sequence[str], assessment: Assessment, more: Sequence[Section] = ()
) -> list[Section]:
    """Write `predictions/` and `report.html`, and return the report's sections."""
    for name, prediction in assessment.predictions.items():
        # recordings.csv may point outside its folder; predictions must not follow it there.
        *folders, file = (part for part in PurePosixPath(name).parts if part not in ("/", ".."))
        prediction.save(folder.joinpath("predictions", *folders), file)
    sections = [Section("Result", tables=[assessment.summary]), *assessment.sections(), *more]
    write_page(folder / "report.html", title, notes, sections)
    return sections


def data_notes(data: ZooData) -> list[str]:
    return ["Simulated data: these figures say nothing about real recordings."] if data.simulated else []


def split_notes(data: ZooData) -> list[str]:
    notes = []
    if not data.split.by_subject:
        notes.append(
            "The data names no subjects, so its own folders were kept as the split. "
            "One person may be on both sides of it."
        )
    if not data.split.test:
        notes.append("There is no test set. These are validation scores, which flatter the model.")
    return notes


def interpretation_sections(learned: Mapping[str, Interpretation]) -> list[Section]:
    return [
        Section(title, tables=[shown])
        if isinstance(shown, pd.DataFrame)
        else Section(title, figures=[learned_bands(shown)])
        if isinstance(shown, LearnedBands)
        else Section(title, figures=[learned_spectrogram(shown)])
        for title, shown in learned.items()
    ]
