"""Building a c/ folder and running its main.c: on this machine, and on an emulated Cortex-M4."""

import io
import os
import shlex
import shutil
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo.errors import UserError
from zoo.export.c.text import render
from zoo.io.tables.cells import restored

ARM_GCC, ARM_SIZE, QEMU = "arm-none-eabi-gcc", "arm-none-eabi-size", "qemu-system-arm"
ARM_FLAGS = (
    "-O2 -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 "
    "-ffp-contract=fast -fno-math-errno --specs=nano.specs"
)
BOARD = "-machine mps2-an386 -display none -monitor none -serial none -semihosting -icount shift=0"
API = ("vitalzoo_init", "vitalzoo_push", "vitalzoo_take", "vitalzoo_finish")
FILES = {
    "samples": "samples.f32",
    "rows": "rows.csv",
    "costs": "costs.txt",
}  # that the board reads and writes
STACK_BYTES = 1 << 18
TIMEOUT_S = 1800


class HostProgram:
    """From [channels, samples] to the main table."""

    def __init__(self, sources: Path, scratch: Path) -> None:
        self._path = scratch / "predict"
        _run(*host_compiler(), "-std=c99", "-O2", *sorted(sources.glob("*.c")), "-lm", "-o", self._path)

    def __call__(self, recording: np.ndarray) -> pd.DataFrame:
        return _table(_run(self._path, input=_interleaved(recording)))


class EmulatedProgram:
    """The same under QEMU. The figures are those of the model with the parts of libm and libc that it needs.

    Attributes:
        flash_bytes, static_bytes: As linked, without main.c.
        instructions, stack_bytes: As measured in the last call.
    """

    def __init__(self, sources: Path, scratch: Path) -> None:
        self._scratch, self.instructions, self.stack_bytes = scratch, 0, 0
        (scratch / "board.c").write_text(render("board.c", stack_bytes=STACK_BYTES, **FILES))
        gcc = [
            ARM_GCC,
            *ARM_FLAGS.split(),
            "-std=c99",
            "-ffunction-sections",
            "-fdata-sections",
            "-I",
            sources.resolve(),
        ]
        model = [path.resolve() for path in sorted(sources.glob("*.c")) if path.name != "main.c"]
        _run(*gcc, "-c", *model, cwd=scratch)
        objects = [*(path.with_suffix(".o").name for path in model), "-lm"]
        roots = [f"-Wl,--gc-sections,--entry={API[0]}", *(f"-Wl,--undefined={name}" for name in API)]
        # Without any system calls, so this fails if the model needs a heap.
        _run(*gcc, "-nostartfiles", *roots, *objects, "-o", "model.elf", cwd=scratch)
        text, data, bss = map(int, _run(ARM_SIZE, "model.elf", cwd=scratch).splitlines()[1].split()[:3])
        self.flash_bytes, self.static_bytes = text + data, data + bss
        wrapped = ",".join(f"--wrap={name}" for name in ("main", "vitalzoo_push", "vitalzoo_take"))
        board = f"-Wl,--undefined=_printf_float,--section-start=.vectors=0,{wrapped}"
        main = sources.resolve() / "main.c"
        _run(*gcc, "--specs=rdimon.specs", board, "board.c", main, *objects, "-o", "board.elf", cwd=scratch)

    def __call__(self, recording: np.ndarray) -> pd.DataFrame:
        samples, rows, costs = (self._scratch / name for name in FILES.values())
        samples.write_bytes(_interleaved(recording))
        _run(QEMU, *BOARD.split(), "-nic", "none", "-kernel", "board.elf", cwd=self._scratch, input=b"")
        self.instructions, self.stack_bytes = map(int, costs.read_text().split())
        return _table(rows.read_bytes())


def host_compiler() -> list[str]:
    command = shlex.split(os.environ.get("CC") or "cc")
    if not shutil.which(command[0]):
        raise UserError(
            f"Its check needs a C compiler, and {command[0]} was not found. Install one, or set CC."
        )
    return command


def can_emulate() -> bool:
    return all(map(shutil.which, (ARM_GCC, ARM_SIZE, QEMU)))


def _interleaved(recording: np.ndarray) -> bytes:
    return recording.T.astype("<f4").tobytes()


def _table(text: bytes) -> pd.DataFrame:
    table = pd.read_csv(io.BytesIO(text), dtype=str, keep_default_na=False).rename(columns=restored)
    columns = {
        name: np.array([*map(restored, cells)], str)
        if name == "label"
        else cells.replace("", "nan").astype(float)
        for name, cells in table.items()
    }
    return pd.DataFrame(columns)


def _run(*command: Any, **options: Any) -> bytes:
    done = subprocess.run(list(map(str, command)), capture_output=True, timeout=TIMEOUT_S, **options)
    if done.returncode:
        lines = done.stderr.decode(errors="replace").strip().splitlines() or [f"exit code {done.returncode}"]
        reason = next((line for line in lines if "error" in line or "undefined" in line), lines[-1])
        raise UserError(f"{Path(command[0]).name} failed on the C format: {reason}")
    return done.stdout
