"""Write the package's cards again, after a change to their template: python -m benchmarks.cards [DATA]

With DATA, the folder of the public data sets, each bundle is exported again from its weights, and checked on
real recordings. That is for a change to the pipeline or to the manifest.
"""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.pretrain import RECIPES
from zoo import pretrained
from zoo.cli.main import main
from zoo.cli.overrides import quoted
from zoo.export.card import CARD_FILE, model_card
from zoo.io.files import write_text
from zoo.runtime.bundle import Bundle


def export_again(name: str, data: Path) -> None:
    recipe = RECIPES[name]
    root = next(each for each in recipe.data if each.startswith("data.root=")).format(data=data)
    settings = (root, f"experiments=[{','.join(recipe.experiments)}]", "torchscript=false")
    with TemporaryDirectory() as scratch:
        if status := main(["export", f"run={name}", *settings, f"out={quoted(out := Path(scratch, name))}"]):
            raise SystemExit(status)
        shutil.copytree(out, pretrained.ROOT / name, dirs_exist_ok=True)


if __name__ == "__main__":
    for name in pretrained.names():
        if sys.argv[1:] and name in RECIPES:
            export_again(name, Path(sys.argv[1]))
        bundle = Bundle.open(pretrained.ROOT / name)
        write_text(bundle.folder / CARD_FILE, model_card(bundle.manifest))
