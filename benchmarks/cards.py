"""Bring the package's cards up to date without training: python -m benchmarks.cards DATA [NAME ...]

A bundle from before lineage was kept gets its own. Its split is made again from its recipe, and counts as
the original only if the weights repeat their stored validation score on it.
"""

import argparse
import math
from pathlib import Path
from typing import Any

from zoo import pretrained
from zoo.data.lineage import Lineage
from zoo.export.card import CARD_FILE, model_card
from zoo.export.source import published
from zoo.io.files import write_json, write_text
from zoo.runs.build import build, build_split_data
from zoo.runs.recipe import config_of
from zoo.runtime.bundle import MANIFEST, Bundle
from zoo.tasks.base import prefixed

# What the first bundles learned from beside their data.root, whatever their recipes have become.
SPEECH = ["{data}/cough/*/counting.flac", "{data}/cough/*/vowel.flac"]
FOLDERS: dict[str, dict[str, Any]] = {
    "breath": {"root": "{data}/breath", "background": "{data}/background", "negatives": SPEECH},
    "breath-tcn": {"root": "{data}/breath", "background": "{data}/background", "negatives": SPEECH},
    "cough": {"root": "{data}/cough", "background": "{data}/background"},
    "rate-ppg-ecg": {"root": "{data}/bidmc"},
    "rate-dog-beats": {"root": "{data}/dogs"},
}


def refresh(bundle: Bundle, data: Path) -> None:
    manifest = bundle.manifest
    if (manifest.get("lineage") or {}).get("recordings") is None:
        manifest = manifest | _from_its_data(bundle, data)
    write_json(bundle.folder / MANIFEST, manifest)
    write_text(bundle.folder / CARD_FILE, model_card(manifest))


def _from_its_data(bundle: Bundle, folder: Path) -> dict[str, Any]:
    manifest = bundle.manifest
    config = config_of(manifest["recipe"], bundle.folder / MANIFEST, ("data", "split", "task"))
    for key, paths in FOLDERS[manifest["name"]].items():
        many = isinstance(paths, list)
        config.data[key] = [each.format(data=folder) for each in paths] if many else paths.format(data=folder)
    data, task = build_split_data(config), build(config, "task")
    scores = prefixed("val", task.assess(bundle.spec, bundle.predictor().graph, data, data.split.val).metrics)
    key = f"val/{task.objective}"
    if data.describe()["split"] != manifest["data"]["split"] or not math.isclose(
        scores[key], manifest["metrics"][key], rel_tol=1e-3
    ):
        raise SystemExit(
            f"{data.root} is not what {manifest['name']} learned from: its {key} is {scores[key]:.4f}."
        )
    return {
        "lineage": Lineage().including(data.split.learned_from).to_json(),
        "metrics": published({key: float(value) for key, value in scores.items() if math.isfinite(value)}),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.cards", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of the public data sets: see docs/benchmarks.md")
    parser.add_argument("names", nargs="*", default=pretrained.names(), help="default: all")
    options = parser.parse_args()
    for name in options.names:
        refresh(Bundle.open(pretrained.ROOT / name), options.data.absolute())
