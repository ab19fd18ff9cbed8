"""Scores of windows whose classes are known."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import torch
from torchmetrics.functional.classification import binary_stat_scores, multiclass_confusion_matrix

from zoo.scoring.reliability import calibration_error


@dataclass(frozen=True)
class Judged:
    """Windows beside their truth. Each array is [windows, classes]."""

    truth: np.ndarray
    predicted: np.ndarray
    probabilities: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(
            *(np.concatenate(arrays) for arrays in zip(*(vars(part).values() for part in parts), strict=True))
        )

    def confidence(self, multi_label: bool) -> tuple[np.ndarray, np.ndarray]:
        """The probability that was stated for each decision, and whether the decision was right."""
        if multi_label:
            stated = np.where(self.predicted, self.probabilities, 1 - self.probabilities)
            return stated.ravel(), (self.predicted == self.truth).ravel()
        return self.probabilities.max(axis=1), (self.predicted == self.truth).all(axis=1)

    def confusion(self) -> np.ndarray:
        """[true class, predicted class], for one class at a time."""
        predicted, truth = (torch.tensor(each.argmax(axis=1)) for each in (self.probabilities, self.truth))
        return multiclass_confusion_matrix(predicted, truth, self.truth.shape[1]).numpy()


def class_scores(truth: np.ndarray, predicted: np.ndarray, classes: Sequence[str]) -> dict[str, float]:
    """`macro_f1` is over the classes that occur or are predicted. Accuracy needs all classes right."""
    if not len(truth):
        return {}
    by_class = [torch.tensor(each.T.astype(int)) for each in (predicted, truth)]
    counts = binary_stat_scores(by_class[0], by_class[1], multidim_average="samplewise", validate_args=False)
    hits, false, _, misses, true = counts.reshape(len(classes), 5).double().T
    columns = {
        "f1": 2 * hits / (2 * hits + false + misses),
        "precision": hits / torch.where(true > 0, (hits + false).clamp(min=1), hits + false),
        "recall": hits / true,
        "windows": true,
    }
    scores = {
        "macro_f1": float(columns["f1"].nanmean()),
        "accuracy": (truth == predicted).all(axis=1).mean(),
        "windows": len(truth),
    }
    return scores | {
        f"{name}/{key}": float(own[at]) for at, name in enumerate(classes) for key, own in columns.items()
    }


def judged_scores(windows: Judged, classes: Sequence[str], multi_label: bool) -> dict[str, float]:
    scores = class_scores(windows.truth, windows.predicted, classes)
    return scores and scores | {"calibration_error": calibration_error(*windows.confidence(multi_label))}
