"""zoo list"""

import argparse
from collections.abc import Sequence
from importlib.resources import files

import pandas as pd

from zoo import pretrained
from zoo.cli.console import print_table
from zoo.io.files import read_json
from zoo.runtime.bundle import MANIFEST

START_FROM = (
    "breath_yolo_field",
    "cough_tcn_field",
    "effort_ensemble",
    "lactate_cnn",
    "rate_audio",
    "rate_tcn_field",
    "sensor_classes",
    "sensor_events",
    "sensor_values",
    "sound_classes",
    "sound_events",
)


def main(arguments: Sequence[str]) -> None:
    argparse.ArgumentParser(
        prog="zoo list",
        description="Show experiments, models and pretrained bundles.",
        epilog="example: zoo list",
    ).parse_args(arguments)
    experiments = [(name + " *" * (name in START_FROM), text) for name, text in describe("experiment")]
    table = pd.DataFrame(experiments, columns=["experiment", "what it is"])
    print_table("zoo train experiment=...", table, ["* the recipe to start from"])
    print_table("zoo train model=...", pd.DataFrame(describe("model"), columns=["model", "what it is"]))
    if names := pretrained.names():
        columns = ["pretrained", "reads", "gives", "licence"]
        print_table("zoo predict NAME ...", pd.DataFrame(map(describe_bundle, names), columns=columns))


def describe_bundle(name: str) -> tuple[str, str, str, str]:
    manifest = read_json(pretrained.ROOT / name / MANIFEST)
    gives = ", ".join(manifest["classes"]) or manifest["task"]
    return name, ", ".join(manifest["channels"]), gives, manifest["licence"]


def describe(group: str) -> list[tuple[str, str]]:
    """Each config of a group, with the comment that opens it."""
    rows = []
    for file in (files("zoo.conf") / group).iterdir():
        if file.name.endswith(".yaml") and not file.name.startswith("_"):
            comments = (
                line[1:].strip() for line in file.read_text("utf-8").splitlines() if line.startswith("#")
            )
            rows.append(
                (file.name.removesuffix(".yaml"), next((c for c in comments if "@package" not in c), ""))
            )
    return sorted(rows)
