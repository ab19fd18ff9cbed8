"""Train a bundle for the package: python -m benchmarks.pretrain NAME DATA [key=value ...]

The steps are folds by subject for the figures, the recipe again with no test set, the field
benchmark for the models of sound, and the export.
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
SHORTER = ("trainer.max_epochs=1", "data.clips_per_epoch=19200")
POOLED = "task.pool={folds}"
SLOWER = (
    "data.pace.tempo=[0.25,4.6]",
    "trainer.max_epochs=3",
    "+trainer.check_val_every_n_epoch=3",
    "seed=1",
)
UNSATURATED = "data.augment_scene.overdrive.p=0"


@dataclass(frozen=True)
class Recipe:
    settings: Sequence[str]  # {data} and {sounds} stand for the folders of the data sets and of the sounds
    limits: str
    each_fold: Sequence[str] = ()  # settings of the folds alone
    final: Sequence[str] = ()  # and of the shipped weights alone, where {folds} stands for their folder
    then: Sequence[str] = ()  # of a second training, which starts from the first
    folds: int = 5
    sounds: Literal["sounds", "sounds-gpl"] | None = None  # with them, it is also scored in the field
    field: Callable[[Sequence[str]], None] = score_in_the_field


RECIPES = {
    "breath": Recipe(
        ("experiment=breath_yolo_field", *WITH_GPL, "+trainer.check_val_every_n_epoch=5"),
        DELIBERATE_BREATHS,
        sounds="sounds-gpl",
    ),
    "breath-tcn": Recipe(
        ("experiment=breath_tcn_field", *PERMISSIVE),
        UNDERSTATED,
        each_fold=SHORTER,
        final=("+trainer.check_val_every_n_epoch=4",),
        then=SLOWER,
        folds=3,
        sounds="sounds",
    ),
    "breath-live": Recipe(
        ("experiment=breath_live", *PERMISSIVE),
        UNDERSTATED,
        each_fold=SHORTER,
        final=("+trainer.check_val_every_n_epoch=5",),
        then=SLOWER,
        folds=3,
        sounds="sounds",
    ),
    "cough": Recipe(
        (
            "experiment=cough_tcn_field",
            "data.root={data}/cough",
            "data.background={sounds}",
            "data.negatives=['{data}/breath/*/*.flac','{data}/breath_unlabelled/*/*.flac']",
            "data.unlabelled={data}/cough_clips",
            "data.pseudo_label_share=0.15",
            "+trainer.check_val_every_n_epoch=4",
            f"data.credit={quoted(f'{COSWARA} {OTHER_SOUNDS}.')}",
        ),
        "It learned from people who coughed on request, and has never heard a calf. Its barn was mixed, not "
        "recorded. Sneezes, barks and short words can pass for coughs. Set its threshold on your own sound "
        "with `zoo export false_per_hour=`, or fine-tune it, before you count with it.",
        each_fold=("trainer.max_epochs=8", UNSATURATED),
        final=("split.val_share=0.2", UNSATURATED),
        then=("split.val_share=0.2", "trainer.max_epochs=4", "seed=1"),
        folds=3,
        sounds="sounds",
    ),
    "rate-audio": Recipe(
        (
            "experiment=rate_audio",
            "data=paced",
            "data.root={data}/paced",
            "data.added={data}/breath",
            "data.background={sounds}",
            f"data.credit={quoted(f'{PACED} {COSWARA} {OTHER_SOUNDS}.')}",
        ),
        "It learned from adults who breathed to a pace of 8 to 20 a minute, which nobody checked, or on "
        "request. Other rates are those recordings warped, and its runners were simulated. It can read half "
        "or twice the true rate, and can take surf or a broom for breathing. "
        "Use only the rows that are accepted.",
        final=("trainer.max_epochs=14", POOLED),
        folds=3,
        sounds="sounds",
        field=score_rates_in_the_field,
    ),
    "rate-ppg-ecg": Recipe(
        ("experiment=rate_tcn_field", "data=bidmc", "data.root={data}/bidmc"),
        "It learned from adults in intensive care, who lay still, and from simulated patients and faults. "
        "Use only the rows that are accepted.",
        final=(POOLED,),
    ),
    "rate-dog-beats": Recipe(
        (
            "experiment=rate_tcn_field",
            "data=dogs",
            "data.root={data}/dogs",
            "data.added_share=0.05",
            "data.breathless_share=0.3",
            "data.added_simulator.subjects=360",
            "trainer.max_epochs=10",
        ),
        "It learned from resting dogs, at 5 to 60 breaths a minute, and from simulated beats. Beat times "
        "cannot show panting. Use only the rows that are accepted.",
        final=(POOLED,),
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
    last = [each.format(folds=quoted(folds)) for each in recipe.final]
    _zoo("train", *settings, *last, *overrides, "split=no_test", f"out={quoted(final)}")
    if recipe.then:
        _zoo("export", f"run={quoted(final)}", "torchscript=false")
        start, final = f"init={quoted(final)}", final.with_name("second")
        _zoo("train", *settings, start, *recipe.then, *overrides, "split=no_test", f"out={quoted(final)}")
    for folder, part in ((folds, "test"), (final, "val")) if recipe.sounds else ():
        recipe.field([str(folder), "--sounds", str(sounds), "--part", part])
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
        "--debian", type=Path, help="for the models of sound: as benchmarks.field.sounds takes it"
    )
    options = parser.parse_intermixed_args()
    pretrain(options.name, options.data, options.runs, options.bundles, options.overrides, options.debian)
