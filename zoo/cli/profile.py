"""zoo profile"""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from zoo.errors import UserError

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from zoo.runtime.bundle import Bundle
    from zoo.runtime.profiling import PredictionTime

EXAMPLES = """examples:
  zoo profile breath-tcn
  zoo profile cough take.wav --seconds 0.2
"""
SHOWN_OPERATORS = 8


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(
        prog="zoo profile",
        description="Time a bundle on this machine, by format, and show where the time goes.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("model", metavar="MODEL", help="a bundle, an exported run or a pretrained name")
    add("input", metavar="INPUT", nargs="?", type=Path, help="a recording (default: a minute of noise)")
    add("--seconds", type=float, default=0.5, help="how long each thing is timed (default: 0.5)")
    add("--torch", action="store_true", help="also time TorchScript and pt2, whose loading can run code")
    options = parser.parse_intermixed_args(arguments)
    if not 0 <= options.seconds < math.inf:
        raise UserError(f"--seconds {options.seconds} is no time. Give one such as 0.5.")
    _profile(options)


def _profile(options: argparse.Namespace) -> None:
    import pandas as pd  # these are here so that --help answers at once

    from zoo.cli.console import print_table
    from zoo.progress import track
    from zoo.runtime.bundle import MODEL_FILES, ONNX_FILE, STEP_FILE, WEIGHTS_FILE, Bundle
    from zoo.runtime.profiling import operator_shares, time_prediction

    bundle, source = Bundle.open(options.model), options.input and options.input.expanduser()
    whole = time_prediction(bundle, source, options.seconds)
    if whole:
        print_table(f"zoo predict on {source.name if source else 'a minute of noise'}", _stages(whole))
    else:
        print("This model cannot predict on noise. Give a recording as INPUT to time a whole prediction.")

    files = [name for name in MODEL_FILES if name != WEIGHTS_FILE and (bundle.folder / name).is_file()]
    if not files:
        return
    rows = [_row(bundle, name, whole, options) for name in track(files, "Timing")]
    print_table("Each file alone, by the median of its calls", pd.DataFrame(rows).dropna(axis=1, how="all"))

    network = STEP_FILE if STEP_FILE in files else ONNX_FILE
    shares = list(operator_shares(bundle.folder / network, _inputs(bundle, network)).items())
    rest = [("others", sum(share for _, share in shares[SHOWN_OPERATORS:]))] * (len(shares) > SHOWN_OPERATORS)
    operators = [(kind, 100 * share) for kind, share in shares[:SHOWN_OPERATORS] + rest]
    print_table(f"Operators of {network}", pd.DataFrame(operators, columns=["operator", "share of time %"]))


def _stages(whole: "PredictionTime") -> "pd.DataFrame":
    import pandas as pd

    parts = {"the network": whole.graph_s} if whole.inputs else {}
    parts |= {"reading, preparing and decoding": whole.total_s - whole.graph_s, "all": whole.total_s}
    return pd.DataFrame(
        {"stage": name, "ms": 1000 * seconds, "share %": 100 * seconds / whole.total_s}
        | {"x real time": whole.duration_s and whole.duration_s / seconds}
        for name, seconds in parts.items()
    )


def _row(
    bundle: "Bundle", name: str, whole: "PredictionTime | None", options: argparse.Namespace
) -> dict[str, Any]:
    from zoo.runtime.bundle import PIPELINE_FILE, PT2_FILE, TORCHSCRIPT_FILE
    from zoo.runtime.profiling import NOISE_S, median_s, onnx_call

    path, inputs = bundle.folder / name, _inputs(bundle, name)
    shape = " x ".join(map(str, next(iter(inputs.values())).shape))
    row = {"file": name, "kB": path.stat().st_size / 1000, "input": shape, "ms": None, "x real time": None}
    if name in (TORCHSCRIPT_FILE, PT2_FILE) and not options.torch:
        return row | {"not timed": "add --torch if you trust this bundle"}
    try:
        if path.suffix == ".onnx":
            call = onnx_call(path, inputs)
        else:
            from zoo.export.formats.runners import call_of

            call = call_of(path, inputs)
    except ModuleNotFoundError as error:
        return row | {"not timed": f"needs {error.name}"}
    call_s = median_s(call, options.seconds)
    if name == PIPELINE_FILE:
        covered_s = NOISE_S
    elif "state_size" in bundle.spec.parameters:  # a step or a whole stretch, and neither overlaps
        covered_s = next(iter(inputs.values())).shape[-1] / bundle.spec.sample_rate
    else:
        covered_s = (
            whole.duration_s / whole.inputs if whole and whole.duration_s and whole.inputs else math.nan
        )
    return row | {"ms": 1000 * call_s, "x real time": covered_s / call_s}


def _inputs(bundle: "Bundle", name: str) -> dict[str, "np.ndarray"]:
    """One window or step for a network's file, and a minute for a pipeline."""
    from zoo.runtime.bundle import PIPELINE_FILE, STEP_FILE, OnnxGraph
    from zoo.runtime.profiling import NOISE_S, noise

    spec, path = bundle.spec, bundle.folder / name
    if name == PIPELINE_FILE:
        (given,) = OnnxGraph(path).session.get_inputs()
        return {given.name: noise([*given.shape[:-1], round(NOISE_S * spec.sample_rate)])}
    if name == STEP_FILE or "state" in bundle.manifest.get("shapes", {}).get(name, {}).get("inputs", ()):
        samples, state_size = spec.parameters["clip"]["core"], spec.parameters["state_size"]
        return {"audio": noise([1, samples]), "state": 0 * noise([1, state_size])}
    input_name = OnnxGraph(path).input_name if path.suffix == ".onnx" else "input"
    return {input_name: noise([1, *bundle.manifest["input_shape"]])}
