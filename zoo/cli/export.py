"""zoo export"""

import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from omegaconf import DictConfig

from zoo.cli.console import print_table, short
from zoo.cli.hydra_app import quieten_lightning, run_with_hydra
from zoo.io.files import read_json
from zoo.runtime.bundle import MANIFEST, PIPELINE_FILE


def main(arguments: Sequence[str]) -> None:
    run_with_hydra("export", job, arguments)


def job(options: DictConfig) -> None:
    from zoo.export.bundle import export

    quieten_lightning()
    folder = export(options)
    manifest = read_json(folder / MANIFEST)
    print_table(f"{manifest['name']} ({manifest['licence'] or 'no licence set'})", _files(folder, manifest))
    if quantization := manifest.get("quantization"):
        print_table("One call on one thread", _before_and_after(quantization, manifest["objective"]))
    print(f"Bundle: {short(folder)}")
    print(f"Next:   zoo predict {shlex.quote(str(short(folder)))} INPUT --out predictions")


def _files(folder: Path, manifest: Mapping[str, Any]) -> pd.DataFrame:
    rows = []
    for path in sorted(folder.iterdir()):
        check = ""
        if parity := manifest["parity"].get(path.name):
            check = f"outputs within {parity['difference']:.1e}"
            if count := parity["recordings"]:
                check += f", same results on {count - parity['ties']} of {count} recordings"
            check += ", ties on the rest" if parity["ties"] else ""
        if path.name == PIPELINE_FILE:
            check = _pipeline_check(**manifest["pipeline"]["parity"])
        if path.is_dir():
            check = _pipeline_check(**manifest[path.name]["parity"])
        size = sum(file.stat().st_size for file in (path.iterdir() if path.is_dir() else [path]))
        rows.append((path.name, size / 1000, check))
    checked = "parity, before int8" if "quantization" in manifest else "parity"
    return pd.DataFrame(rows, columns=["file", "kB", checked])


def _pipeline_check(inputs: int, ties: int, passed: bool = True, **_: int) -> str:
    if not passed:
        return "unchecked, as the model gave no row"
    check = f"the rows of zoo predict on {inputs - ties} of {inputs} inputs"
    return check + (", ties on the rest" if ties else "")


def _before_and_after(quantization: Mapping[str, Any], objective: str) -> pd.DataFrame:
    rows = [
        (file, kind, each["size_bytes"] / 1000, each["latency_s"] * 1000, each["score"])
        for file, kinds in quantization["files"].items()
        for kind, each in kinds.items()
    ]
    return pd.DataFrame(rows, columns=["file", "graph", "size kB", "latency ms", f"validation {objective}"])
