"""Train a bundle for the package: python -m benchmarks.pretrain NAME DATA [key=value ...]

The steps are folds by subject for the figures, the recipe again with no test set, the field
benchmark for the breath models, and the export.
A repeated command goes on where it stopped.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from benchmarks.field.__main__ import main as score_in_the_field
from benchmarks.field.sounds import lay_out
from zoo import pretrained
from zoo.cli.main import main
from zoo.cli.overrides import quoted

COSWARA = (
    "Recordings from Coswara (LEAP Lab, Indian Institute of Science, CC BY 4.0), with model-labelled events. "
    "Background sounds from ESC-10 (K. Piczak, CC BY 3.0)."
)
BACKGROUND = (
    "data.background={data}/background",
    "data.background_source='-([0-9]+)-'",
    f"data.credit={quoted(COSWARA)}",
)
OTHER_SOUNDS = (
    "Other sounds from Picovoice's speech-to-intent benchmark (Apache-2.0), Blanket (CC0, public domain, "
    "CC BY), G. Chen's cough-classification (MIT) and Minetest Game (CC0, CC BY 3.0)"
)
BREATH = (
    "data.root={data}/breath",
    "data.negatives=['{data}/cough/*/counting.flac','{data}/cough/*/vowel.flac']",
    "data.background={sounds}",
)
PERMISSIVE = (*BREATH, f"data.credit={quoted(f'{COSWARA} {OTHER_SOUNDS}.')}")
WITH_GPL = (*BREATH, f"data.credit={quoted(f'{COSWARA} {OTHER_SOUNDS}, and from Tux Paint (GPL-2.0+).')}")
DELIBERATE_BREATHS = (
    "It learned from adults who breathed audibly into a phone or laptop on request. Its faster breathing, "
    "footsteps and weather were mixed, not recorded: real exercise, animals and distant breathing are "
    "untested. For some people it swaps the two phases, and it can take sawing for panting. The folds "
    "trained on 4,800 clips each and these weights on over 50,000, so the folds' scores understate them."
)
SHORT = ("trainer.max_epochs=1", "data.clips_per_epoch=4800", "data.batch_size=8")  # as grid=field_frontends


@dataclass(frozen=True)
class Recipe:
    settings: Sequence[str]  # {data} and {sounds} stand for the folders of the data sets and of the sounds
    limits: str
    each_fold: Sequence[str] = ()  # settings of the folds alone
    final: Sequence[str] = ()  # and of the shipped weights alone
    then: Sequence[str] = ()  # of a second training, which starts from the first
    folds: int = 5
    sounds: Literal["sounds", "sounds-gpl"] | None = None  # with them, it is also scored in the field


RECIPES = {
    "breath": Recipe(
        ("experiment=breath_yolo_field", *WITH_GPL),
        DELIBERATE_BREATHS,
        each_fold=(*SHORT, "model.box_bins=12"),
        final=("+trainer.check_val_every_n_epoch=5", "model.box_bins=12"),
        # Longer boxes, and slower breaths to learn them from.
        then=("model.box_bins=32", "data.pace.tempo=[0.35,4.6]", "trainer.max_epochs=3", "seed=1"),
        sounds="sounds-gpl",
    ),
    "breath-tcn": Recipe(
        ("experiment=breath_tcn_field", *PERMISSIVE),
        DELIBERATE_BREATHS,
        each_fold=SHORT,
        final=("+trainer.check_val_every_n_epoch=4",),
        folds=3,
        sounds="sounds",
    ),
    "breath-live": Recipe(
        ("experiment=breath_live", *PERMISSIVE),
        DELIBERATE_BREATHS,
        each_fold=SHORT,
        final=("+trainer.check_val_every_n_epoch=5",),
        folds=3,
        sounds="sounds",
    ),
    "cough": Recipe(
        ("experiment=cough_tcn", "data.root={data}/cough", *BACKGROUND),
        "It learned from people who coughed on request, and has never heard a calf. Sneezes and barks can "
        "pass for coughs. Fine-tune it on recordings from your barn before you count with it.",
        final=("trainer.max_epochs=20",),
        folds=3,
    ),
    "rate-ppg-ecg": Recipe(
        ("experiment=rate_tcn", "data=bidmc", "data.root={data}/bidmc"),
        "It learned from patients in intensive care, who lay still. It can read twice the true rate. "
        "Use only the rows that are accepted.",
    ),
    "rate-dog-beats": Recipe(
        ("experiment=rate_tcn", "data=dogs", "data.root={data}/dogs"),
        "It learned from resting dogs, at 5 to 60 breaths a minute. Beat times cannot show panting. "
        "Use only the rows that are accepted.",
    ),
}


def pretrain(
    name: str,
    data: Path,
    runs: Path,
    bundles: Path,
    overrides: Sequence[str] = (),
    debian: Path | None = None,
) -> None:
    recipe = RECIPES[name]
    sounds = runs.absolute() / (recipe.sounds or "")
    if recipe.sounds and not sounds.exists():
        if debian is None:
            raise SystemExit(f"error: {name} needs --debian. See: python -m benchmarks.field.sounds --help")
        lay_out(data, debian, sounds, gpl=recipe.sounds == "sounds-gpl")
    settings = [*(each.format(data=data, sounds=sounds) for each in recipe.settings), "logger=csv"]
    folds, final = runs / name / "folds", runs / name / "final"
    each_fold = (*recipe.each_fold, *overrides, f"fold=range({recipe.folds})")
    _zoo("train", "-m", *settings, *each_fold, f"out={quoted(folds)}")
    _zoo("train", *settings, *recipe.final, *overrides, "split=no_test", f"out={quoted(final)}")
    if recipe.then:
        _zoo("export", f"run={quoted(final)}", "torchscript=false")
        start, final = f"init={quoted(final)}", final.with_name("second")
        _zoo("train", *settings, start, *recipe.then, *overrides, "split=no_test", f"out={quoted(final)}")
    for folder, part in ((folds, "test"), (final, "val")) if recipe.sounds else ():
        score_in_the_field([str(folder), "--sounds", str(sounds), "--part", part])
    _zoo(
        "export",
        f"run={quoted(final)}",
        f"name={name}",
        f"cross_validation={quoted(folds)}",
        f"limits={quoted(recipe.limits)}",
        "torchscript=false",  # `zoo export run=NAME` makes it from the weights
        f"out={quoted(bundles / name)}",
    )


def _zoo(*arguments: str) -> None:
    if status := main(arguments):
        raise SystemExit(status)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.pretrain", description=__doc__)
    parser.add_argument("name", choices=RECIPES)
    parser.add_argument("data", type=Path, help="the folder of the public data sets: see docs/benchmarks.md")
    parser.add_argument("overrides", nargs="*", default=[], metavar="key=value", help="such as trainer=gpu")
    parser.add_argument("--runs", type=Path, default=Path("runs/pretrained"), help="default: %(default)s")
    parser.add_argument("--bundles", type=Path, default=pretrained.ROOT, help="default: the package's own")
    parser.add_argument(
        "--debian", type=Path, help="for the breath models: as benchmarks.field.sounds takes it"
    )
    options = parser.parse_intermixed_args()
    pretrain(options.name, options.data, options.runs, options.bundles, options.overrides, options.debian)
