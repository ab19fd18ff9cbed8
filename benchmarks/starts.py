"""What each starting point and each kind of label brings: python -m benchmarks.starts PART DATA

All trainings are short, and those of one table take the same number of steps. They share their
baselines, and a repeated command goes on where it stopped.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo.cli.console import print_table
from zoo.cli.main import main
from zoo.cli.overrides import quoted
from zoo.io.files import read_json
from zoo.io.tables.files import write_table

BREATH_EPOCHS = 8  # of 50 steps
COUGH_EPOCHS = 4  # of 300 steps
BACKBONES = {
    "TCN": (),
    "resnet18": ("model=frame_timm",),
    "whisper-tiny": ("model=frame_whisper", f"model.freeze_body_epochs={BREATH_EPOCHS}"),
}
BREATH_FOLD = 2
OWN_SUBJECTS, DRAWS = 5, 3
TUNING = ("data.clips_per_epoch=400", "trainer.max_epochs=4", "split=fixed")
Rows = Iterator[dict[str, Any]]


@dataclass(frozen=True)
class Bench:
    data: Path
    runs: Path

    def train(self, name: str, *settings: str) -> Path:
        _zoo("train", *settings, "logger=csv", f"out={quoted(self.runs / name)}")
        return self.runs / name

    def breath(self, name: str, *settings: str, experiment: str = "breath_tcn") -> Path:
        common = (f"data.root={quoted(self.data / 'breath')}", f"trainer.max_epochs={BREATH_EPOCHS}")
        return self.train(
            f"{name}-{BREATH_FOLD}", f"experiment={experiment}", f"fold={BREATH_FOLD}", *common, *settings
        )

    def cough(self, name: str, *settings: str) -> Path:
        common = (f"data.root={quoted(self.data / 'cough')}", f"trainer.max_epochs={COUGH_EPOCHS}")
        return self.train(name, "experiment=cough_tcn", *common, *settings)

    def backbones(self) -> Rows:
        for name, settings in BACKBONES.items():
            run = self.breath(name, *settings)
            yield {"model": name} | _scores(
                run, ("val", "test"), "exhale/f1", "inhale/f1", "baseline/exhale/f1"
            )

    def labels(self) -> Rows:
        unlabelled = f"data.unlabelled={quoted(self.data / 'breath_unlabelled')}"
        tcn, whisper = (
            f"data.teacher={quoted(_bundle(self.breath(name, *BACKBONES[name])))}"
            for name in ("TCN", "whisper-tiny")
        )
        causal = "breath_tcn_causal"
        runs = [
            self.breath("TCN"),
            self.breath("TCN-unlabelled", tcn, unlabelled),
            self.breath("TCN-whisper", whisper, unlabelled),
            self.breath("causal", experiment=causal),
            self.breath("causal-teacher", tcn, experiment=causal),
            self.breath("causal-unlabelled", tcn, unlabelled, experiment=causal),
        ]
        for run in runs:
            yield {"model": run.name} | _scores(run, ["val"], "exhale/f1", "inhale/f1", "baseline/exhale/f1")

    def tags(self) -> Rows:
        clips = f"data.unlabelled={quoted(self.data / 'cough_clips')}"
        for name, settings in {"cough": (), "cough-tags": (clips,)}.items():
            run = self.cough(name, *settings)
            yield {"model": name} | _scores(run, ["val"], "cough/f1", "baseline/cough/f1")

    def few(self) -> Rows:
        """The fold's test subjects stand for a user's: five to learn from, and the rest to be scored."""
        parent = self.cough("cough")
        bundle, strangers = quoted(_bundle(parent)), read_json(parent / "split.json")["test"]["subjects"]
        for draw in range(DRAWS):
            order = np.roll(strangers, -draw * OWN_SUBJECTS).tolist()
            parts = ["val", *["train"] * (OWN_SUBJECTS - 1), *["test"] * (len(order) - OWN_SUBJECTS)]
            own = self._folder(f"own-{draw}", dict(zip(order, parts, strict=True)))
            others = self._folder(f"others-{draw}", dict.fromkeys(order[OWN_SUBJECTS:], "test"))
            _zoo("evaluate", f"run={bundle}", others, f"out={quoted(self.runs / f'as-is-{draw}')}")
            runs = {
                "as it is": self.runs / f"as-is-{draw}",
                "fine-tuned": self.train(f"tuned-{draw}", f"init={bundle}", own, *TUNING),
                "from scratch": self.train(f"scratch-{draw}", "experiment=cough_tcn", own, *TUNING),
            }
            for name, run in runs.items():
                yield {"model": name, "draw": draw} | _scores(run, ["test"], "cough/f1", "baseline/cough/f1")

    def _folder(self, name: str, part_of: dict[str, str]) -> str:
        rows = [
            (str(take.absolute()), subject, part)
            for subject, part in part_of.items()
            for take in sorted((self.data / "cough" / subject).glob("*.flac"))
        ]
        write_table(
            self.runs / name / "recordings.csv", pd.DataFrame(rows, columns=["file", "subject", "split"])
        )
        return f"data.root={quoted(self.runs / name)}"


def _bundle(run: Path) -> Path:
    if not (run / "bundle").exists():
        _zoo("export", f"run={quoted(run)}", "torchscript=false")
    return run / "bundle"


def _scores(run: Path, parts: Sequence[str], *keys: str) -> dict[str, float]:
    metrics = read_json(run / "metrics.json")
    return {f"{part}/{key}": metrics[f"{part}/{key}"] for part in parts for key in keys}


def _zoo(*arguments: str) -> None:
    if status := main(arguments):
        raise SystemExit(status)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.starts", description=__doc__)
    parser.add_argument("parts", nargs="+", choices=("backbones", "labels", "tags", "few"))
    parser.add_argument("data", type=Path, help="the folder of the public data sets: see docs/benchmarks.md")
    parser.add_argument("--runs", type=Path, default=Path("runs/starts"), help="default: %(default)s")
    options = parser.parse_args()
    bench = Bench(options.data.absolute(), options.runs.absolute())
    for part in options.parts:
        print_table(part, pd.DataFrame(getattr(bench, part)()))
