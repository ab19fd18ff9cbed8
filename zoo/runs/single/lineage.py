"""The lineage of runs and bundles, and of a training that builds on them."""

from pathlib import Path

from omegaconf import DictConfig, OmegaConf

from zoo.data.lineage import BACKBONE, DIGEST_LENGTH, Ancestor, Lineage
from zoo.errors import UserError
from zoo.io.files import read_json
from zoo.runs.single.folder import LINEAGE_FILE, RunFolder
from zoo.runtime.bundle import MANIFEST, Bundle
from zoo.runtime.spec import Spec

PARENT_KEYS = {"init": "init", "teacher": "data.teacher"}  # by role
UNKNOWN_LICENCE = "LicenseRef-unknown"


def ancestors_of(config: DictConfig, spec: Spec) -> tuple[Ancestor, ...]:
    """Of the model that `config` trains."""
    ancestors = [each for role, model in _parents(config).items() for each in _with_forebears(model, role)]
    backbone = spec.parameters.get(BACKBONE)
    if backbone and not config.get("init"):  # or it came with that
        ancestors.append(Ancestor(backbone["name"], backbone.get("role", BACKBONE), backbone["licence"]))
    return tuple(dict.fromkeys(ancestors))


def lineage_of_run(run: RunFolder) -> Lineage:
    """That of an older run is put together from its split, and from its parents as they are now."""
    if (path := run.path / LINEAGE_FILE).is_file():
        return Lineage.from_json(read_json(path), path)
    split, ancestors = run.split(), []
    digests = {
        digest[:DIGEST_LENGTH] for part in ("train", "val") for digest in split[part]["recordings"].values()
    }
    for role, model in _parents(run.config()).items():
        try:
            ancestors += _with_forebears(model, role)
        except UserError:  # it has moved
            ancestors.append(Ancestor(f"its {role}", role, UNKNOWN_LICENCE))
    return Lineage(tuple(sorted(digests)), tuple(ancestors))


def lineage_of_bundle(bundle: Bundle) -> Lineage:
    """That of an older bundle is unknown, unless it still lies in its run."""
    run = RunFolder(bundle.folder.parent)
    if "lineage" not in bundle.manifest and run.started and run.finished and run.spec() == bundle.spec:
        return lineage_of_run(run)
    return Lineage.from_json(bundle.manifest.get("lineage"), bundle.folder / MANIFEST)


def _parents(config: DictConfig) -> dict[str, str]:
    return {role: str(model) for role, key in PARENT_KEYS.items() if (model := OmegaConf.select(config, key))}


def _with_forebears(model: str | Path, role: str) -> list[Ancestor]:
    bundle = Bundle.open(model)
    about = bundle.manifest
    credit = about.get("data", {}).get("credit")
    parent = Ancestor(str(about.get("name", role)), role, about.get("licence", UNKNOWN_LICENCE) or "", credit)
    return lineage_of_bundle(bundle).handed_down(parent)
