"""Checking that a c/ folder gives the rows of `zoo predict`, and measuring it on a Cortex-M4."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from zoo.data.module import ZooData
from zoo.data.recordings import Recording
from zoo.errors import UserError, warn
from zoo.export.c.programs import ARM_FLAGS, ARM_GCC, QEMU, EmulatedProgram, HostProgram, can_emulate
from zoo.export.c.write import HEADER, decoder_of
from zoo.export.parity import NO_BUNDLE, same_rows
from zoo.export.pipeline.check import check_rows, is_rounding, made_up_inputs, predicted
from zoo.runtime.prediction import Prediction
from zoo.runtime.spec import Graph, Spec

BOARD_BYTES = 4 << 20  # of the emulated board's memory for code and data


def check_c(
    folder: Path, spec: Spec, graph: Graph, data: ZooData | None, recordings: Sequence[Recording]
) -> dict[str, Any]:
    """The manifest's entry. The emulator gets the input for which this machine gave the most rows."""
    table, tried = next(iter(predicted(spec, next(made_up_inputs(spec))[1], graph).tables)), []
    with TemporaryDirectory() as scratch:
        host = HostProgram(folder, Path(scratch))

        def on_host(recording: np.ndarray) -> Prediction:
            tried.append((len(rows := host(recording)), recording))
            return Prediction({table: rows})

        parity = check_rows(f"{folder.name}/", on_host, spec, graph, data, recordings)
        recording = max(tried, key=lambda pair: (pair[0], pair[1].size))[1]
        emulated = _on_cortex_m4(folder, Path(scratch), spec, graph, table, recording)
    return {"header": HEADER, "table": table, "parity": parity, "cortex_m4": emulated}


def _on_cortex_m4(
    folder: Path, scratch: Path, spec: Spec, graph: Graph, table: str, recording: np.ndarray
) -> dict[str, Any] | None:
    if not can_emulate():
        warn(f"The C format was not measured on a Cortex-M4. That needs {ARM_GCC} and {QEMU}.")
        return None
    program = EmulatedProgram(folder, scratch)
    if (size := program.flash_bytes + program.static_bytes) > BOARD_BYTES * 0.9:
        warn(f"The C format was not run on a Cortex-M4, as its {size / 1e6:.1f} MB do not fit the board.")
        return None
    rows = Prediction({table: program(recording)})
    is_same = same_rows(rows, predicted(spec, recording, graph, [table]))
    if not is_same and not is_rounding(spec, recording, graph, [table]):
        raise UserError(f"On a Cortex-M4, {folder.name}/ decodes differently from zoo predict, {NO_BUNDLE}.")
    framing = decoder_of(spec).framing
    # Each window costs the same, and a long recording has one for every hop.
    input_s = int(framing.count(recording.shape[1])) * framing.hop / spec.sample_rate
    return {
        "flash_bytes": program.flash_bytes,
        "ram_bytes": program.static_bytes + program.stack_bytes,
        "stack_bytes": program.stack_bytes,
        "instructions_per_s": round(program.instructions / input_s),
        "rows": len(rows.to_dataframe()) if is_same else 0,
        "flags": ARM_FLAGS,
    }
