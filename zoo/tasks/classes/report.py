"""What the report of the classes task shows."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zoo.data.classes.module import ClassData
from zoo.data.intervals import Intervals, intersection, total_s, union
from zoo.data.recordings import Recording
from zoo.report.page import Section
from zoo.runtime.prediction import Prediction
from zoo.runtime.spec import Spec
from zoo.tasks.base import groups_of
from zoo.tasks.classes.figures import bouts_figure, confidence_figure, confusion_figure
from zoo.tasks.classes.scores import Judged
from zoo.tasks.windows import GROUPINGS, score_table

HEADINGS = {"macro_f1": "macro F1", "accuracy": "accuracy", "windows": "windows"}
CLASS_HEADINGS = {"f1": "F1", "precision": "precision", "recall": "recall", "windows": "windows"}


@dataclass(frozen=True)
class ClassReport:
    spec: Spec
    data: ClassData
    predictions: Mapping[Recording, Prediction]
    judged: Mapping[Recording, Judged]
    metrics: Mapping[str, float]

    def summary(self) -> pd.DataFrame:
        constant = "every class" if self.data.multi_label else self.spec.parameters["baseline"][0]
        return score_table(
            self.metrics, "classifier", {"model": "", f"baseline: always {constant}": "baseline/"}, HEADINGS
        )

    def sections(self) -> list[Section]:
        everything, classes = Judged.joined(list(self.judged.values())), self.spec.classes
        by_class = score_table(self.metrics, "class", {name: f"{name}/" for name in classes}, CLASS_HEADINGS)
        if self.data.multi_label:
            text = "Several classes can hold at once, so each is judged on its own, as present or absent."
        else:
            text = "Each row of the confusion matrix is a true class, and its shade is the share of that row."
        figure = confusion_figure(everything, classes, self.data.multi_label)
        sections = [Section("By class", text, [by_class], [figure])]
        for grouping in GROUPINGS:
            if names := groups_of(list(self.judged), grouping):
                table = score_table(
                    self.metrics, grouping, {name: f"{grouping}/{name}/" for name in names}, HEADINGS
                )
                sections.append(
                    Section(f"By {grouping}", "The worst come first.", [table.sort_values("macro F1")])
                )
        text = (
            "A confidence that means what it says follows the diagonal. The mean gap from it is "
            f"{self.metrics['calibration_error']:.3f}."
        )
        confidence = Section(
            "Confidence", text, figures=[confidence_figure(*everything.confidence(self.data.multi_label))]
        )
        return [*sections, self._time_budget(), self._examples(), confidence]

    def _bouts(self, recording: Recording) -> list[Intervals]:
        bouts = self.predictions[recording].tables["events"]
        return [
            union(bouts.loc[bouts.label == name, ["start_s", "end_s"]].to_numpy())
            for name in self.spec.classes
        ]

    def _time_budget(self) -> Section:
        rows = []
        for recording in self.judged:
            truth = self.data.class_intervals(recording)
            known = self.data.scored(recording) if self.data.multi_label else union(np.concatenate(truth))
            for name, true, found in zip(self.spec.classes, truth, self._bouts(recording), strict=True):
                rows.append((name, total_s(true), total_s(intersection(found, known))))
        table = pd.DataFrame(rows, columns=["class", "true (s)", "predicted (s)"])
        table["mean error in a recording (s)"] = (table["predicted (s)"] - table["true (s)"]).abs() / len(
            self.judged
        )
        text = "How long each class held in the labelled time. A prediction gives this for every recording."
        return Section("Time budget", text, [table.groupby("class", sort=False, as_index=False).sum()])

    def _examples(self) -> Section:
        errors = {
            each: (own.truth != own.predicted).any(axis=1).sum()
            for each, own in self.judged.items()
            if len(own.truth)
        }
        ranked = sorted(errors, key=errors.__getitem__)
        figures = [
            bouts_figure(
                each.name,
                self.data.signal(each),
                self.data.class_intervals(each),
                self._bouts(each),
                self.spec,
            )
            for each in dict.fromkeys([ranked[len(ranked) // 2], ranked[-1]])
        ]
        return Section(
            "Recordings", "A typical recording, then the one with the most errors.", figures=figures
        )
