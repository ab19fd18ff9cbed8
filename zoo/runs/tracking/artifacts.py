"""What a run gives to W&B and takes from it: its data, its parents, its folder and its bundle."""

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from zoo.data.module import ZooData
from zoo.data.recordings import folders_of
from zoo.data.splits import PARTS
from zoo.io.files import file_digest
from zoo.remote.resolve import fixed_address
from zoo.remote.wandb_artifacts import SCHEME, api
from zoo.runs.single.folder import RunFolder
from zoo.runtime.bundle import Bundle

MAX_STEM_LENGTH = 100  # W&B allows 128 for the whole name
# Enough to evaluate and export it. The rest is for resuming, or is logged already.
RUN_FILES = ("run.json", "config.yaml", "split.json", "lineage.json", "spec.json", "metrics.json")
WEIGHTS = ("best.ckpt", "model.onnx")


def name_of(kind: str, stem: str) -> str:
    return f"{kind}-{re.sub(r'[^A-Za-z0-9_.-]+', '_', stem)[:MAX_STEM_LENGTH]}"


def data_artifact(data: ZooData) -> Any:
    """The files' digests, without names, sound or split. All folds of a grid therefore share one version."""
    recordings = [*(each for part in PARTS for each in data.split[part]), *data.split.unmarked]
    recordings += data.split.withheld
    digests = sorted({file_digest(file) for recording in recordings for file in recording.files})
    folders = "simulated" if data.simulated else "-".join(f.resolve().name for f in folders_of(data.root))
    about = {"files": len(digests), "simulated": data.simulated, "credit": data.credit}
    return _description(name_of("data", folders), "dataset", about, "sha256.txt", "\n".join(digests) + "\n")


def parent_artifact(model: str, project: str | None) -> Any:
    """The stored artifact that `model` is or, where there is none, a description without its weights.

    `project` is the `entity/project` to look in, and None while offline.
    """
    bundle = Bundle.open(model)
    if project and model.startswith(SCHEME):
        return api().artifact(fixed_address(model).removeprefix(SCHEME))
    if project and (run := RunFolder(bundle.folder.parent)).started:
        with suppress(Exception):  # it was never logged, or to another project
            logged = api().artifact(f"{project}/{name_of('bundle', run.record()['id'])}:latest")
            if logged.metadata.get("digest") == bundle.digest:
                return logged
    about = {key: bundle.manifest.get(key) for key in ("name", "licence")} | {"digest": bundle.digest}
    about |= {"address": fixed_address(model)} if "://" in model else {}
    return _description(
        name_of("parent", str(about["name"])), "parent", about, "parent.json", json.dumps(about)
    )


def files_of_run(run: RunFolder, bundle: Path | None) -> dict[str, Path]:
    own = {name: run.path / name for name in (*RUN_FILES, *WEIGHTS) if (run.path / name).is_file()}
    return own | ({f"bundle/{name}": file for name, file in files_in(bundle).items()} if bundle else {})


def files_in(path: Path) -> dict[str, Path]:
    """By their names within a folder. A single file stands for itself."""
    files: Iterable[Path] = sorted(path.rglob("*")) if path.is_dir() else [path]
    base = path if path.is_dir() else path.parent
    return {file.relative_to(base).as_posix(): file for file in files if file.is_file()}


def model_metadata(run: RunFolder, bundle: Path | None) -> dict[str, Any]:
    """The objective and the costs on top, where W&B's tables show them. W&B allows 100 keys there."""
    metrics: Mapping[str, float] = run.metrics()
    objective = run.config().task.objective
    on_top = (f"val/{objective}", f"test/{objective}")
    return {
        "task": run.spec().task,
        "objective": objective,
        **{key: value for key, value in metrics.items() if key in on_top or key.startswith("cost/")},
        "scores": {
            k: v for k, v in metrics.items() if k.startswith(("val/", "test/")) and "/subject/" not in k
        },
        "simulated": run.record()["simulated"],
        **({"digest": Bundle.open(bundle).digest} if bundle else {}),
    }


def _description(name: str, kind: str, about: dict[str, Any], file_name: str, text: str) -> Any:
    import wandb

    artifact = wandb.Artifact(name, kind, metadata=about)
    with artifact.new_file(file_name, encoding="utf-8") as file:
        file.write(text)
    return artifact
