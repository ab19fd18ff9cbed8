"""Train a bundle for the package: python -m benchmarks.pretrain NAME DATA [key=value ...]

The steps are folds by subject for the figures, the model's experiments in conf/experiment/pretrained,
the field benchmark for the models of sound, and the export.
A repeated command goes on where it stopped.
"""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from benchmarks.field.__main__ import main as score_in_the_field
from benchmarks.field.rates import main as score_rates_in_the_field
from benchmarks.field.sounds import lay_out
from zoo import pretrained
from zoo.cli.main import main
from zoo.cli.overrides import quoted

COSWARA = (
    "Recordings from Coswara (LEAP Lab, Indian Institute of Science, CC BY 4.0), with model-labelled events. "
    "Background sounds from ESC-10 (K. Piczak, CC BY 3.0)."
)
PACED = "Respiratory Rate Database (QHPC-SP Research Lab, MIT)."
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
    "untested. For some people it swaps the two phases, and it can take sawing for panting."
)
UNDERSTATED = (
    f"{DELIBERATE_BREATHS} The folds trained on 19,200 clips each and these weights on over 50,000, "
    "so the folds' scores understate them."
)
SHORTER = ("trainer.max_epochs=1", "data.clips_per_epoch=19200", "trainer.check_val_every_n_epoch=1")


@dataclass(frozen=True)
class Recipe:
    stages: Sequence[str]  # in conf/experiment/pretrained; each starts from the one before
    data: Sequence[str]  # {data} and {sounds} stand for the folders of the data sets and of the sounds
    limits: str
    each_fold: Sequence[str] = ("split=kfold",)  # where the folds differ from the first stage
    folds: int = 5
    pooled: bool = False  # whether the folds' predictions help to calibrate the shipped weights
    sounds: Literal["sounds", "sounds-gpl"] | None = None  # with them, it is also scored in the field
    field: Callable[[Sequence[str]], None] = score_in_the_field

    @property
    def experiments(self) -> list[str]:
        return [f"pretrained/{stage}" for stage in self.stages]


RECIPES = {
    "breath": Recipe(["breath"], WITH_GPL, DELIBERATE_BREATHS, sounds="sounds-gpl"),
    "breath-tcn": Recipe(
        ["breath_tcn_stage1", "breath_tcn_stage2"],
        PERMISSIVE,
        UNDERSTATED,
        each_fold=("split=kfold", *SHORTER),
        folds=3,
        sounds="sounds",
    ),
    "breath-live": Recipe(
        ["breath_live_stage1", "breath_live_stage2"],
        PERMISSIVE,
        UNDERSTATED,
        each_fold=("split=kfold", *SHORTER),
        folds=3,
        sounds="sounds",
    ),
    "cough": Recipe(
        ["cough_stage1", "cough_stage2"],
        (
            "data.root={data}/cough",
            "data.background={sounds}",
            "data.negatives=['{data}/breath/*/*.flac','{data}/breath_unlabelled/*/*.flac']",
            "data.unlabelled={data}/cough_clips",
            f"data.credit={quoted(f'{COSWARA} {OTHER_SOUNDS}.')}",
        ),
        "It learned from people who coughed on request, and has never heard a calf. Its barn was mixed, not "
        "recorded. Sneezes, barks and short words can pass for coughs. Set its threshold on your own sound "
        "with `zoo export false_per_hour=`, or fine-tune it, before you count with it.",
        each_fold=("split=three_fold", "split.val_share=0.15", "trainer.max_epochs=8"),
        folds=3,
        sounds="sounds",
    ),
    "rate-audio": Recipe(
        ["rate_audio"],
        (
            "data.root={data}/paced",
            "data.added={data}/breath",
            "data.background={sounds}",
            f"data.credit={quoted(f'{PACED} {COSWARA} {OTHER_SOUNDS}.')}",
        ),
        "It learned from adults who breathed to a pace of 8 to 20 a minute, which nobody checked, or on "
        "request. Other rates are those recordings warped, and its runners were simulated. It can read half "
        "or twice the true rate, and can take surf or a broom for breathing. "
        "Use only the rows that are accepted.",
        each_fold=("split=kfold", "trainer.max_epochs=8"),
        folds=3,
        pooled=True,
        sounds="sounds",
        field=score_rates_in_the_field,
    ),
    "rate-ppg-ecg": Recipe(
        ["rate_ppg_ecg"],
        ["data.root={data}/bidmc"],
        "It learned from adults in intensive care, who lay still, and from simulated patients and faults. "
        "Use only the rows that are accepted.",
        pooled=True,
    ),
    "rate-dog-beats": Recipe(
        ["rate_dog_beats"],
        ["data.root={data}/dogs"],
        "It learned from resting dogs, at 5 to 60 breaths a minute, and from simulated beats. Beat times "
        "cannot show panting. Use only the rows that are accepted.",
        pooled=True,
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
    settings = [*(each.format(data=data, sounds=sounds) for each in recipe.data), "logger=csv"]
    folds, (first, *later) = runs / name / "folds", recipe.experiments
    each_fold = (*recipe.each_fold, *overrides, f"fold=range({recipe.folds})")
    _zoo("train", "-m", f"experiment={first}", *settings, *each_fold, f"out={quoted(folds)}")
    settings += [*([f"task.pool={quoted(folds)}"] if recipe.pooled else []), *overrides]
    _zoo("train", f"experiment={first}", *settings, f"out={quoted(final := runs / name / 'final')}")
    for experiment in later:
        _zoo("export", f"run={quoted(final)}", "torchscript=false")
        start, final = f"init={quoted(final)}", runs / name / Path(experiment).name
        _zoo("train", f"experiment={experiment}", start, *settings, f"out={quoted(final)}")
    for folder, part in ((folds, "test"), (final, "val")) if recipe.sounds else ():
        recipe.field([str(folder), "--sounds", str(sounds), "--part", part])
    _zoo(
        "export",
        f"run={quoted(final)}",
        f"name={name}",
        "licence=MIT",
        f"experiments=[{','.join(recipe.experiments)}]",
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
        "--debian", type=Path, help="for the models of sound: as benchmarks.field.sounds takes it"
    )
    options = parser.parse_intermixed_args()
    pretrain(options.name, options.data, options.runs, options.bundles, options.overrides, options.debian)
