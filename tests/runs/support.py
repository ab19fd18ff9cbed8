"""The smallest real training, and ways to cut it and to read what it logged."""

import json
import os
import shutil
import signal
import struct
import subprocess
from pathlib import Path
from types import SimpleNamespace

import lightning
import pandas as pd
import pytest
import torch
from hydra.experimental.callback import Callback
from torch import nn

TINY = (
    "debug=fast",
    "data.simulator.duration_s=6",
    "data.sample_rate=8000",
    "data.clip_s=2.56",
    "model.before_s=0.32",
    "model.after_s=0.32",
    "trainer.limit_train_batches=12",
    "model.width=16",
    "model.depth=2",
)
CSV = (*TINY, "logger=csv")
NOTE_WORKER = "+hydra.callbacks.note._target_=tests.runs.support.NoteWorker"


@pytest.fixture(scope="module", autouse=True)
def blank_figures():
    """For the modules that import it: drawing a report takes longer than all the rest of a tiny run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("zoo.report.page.png_of", lambda figure: b"")
        yield


def unshared(*flags, setup):
    """The start of a command that runs in new Linux namespaces. Skips the test where that is not allowed."""
    prefix = ["unshare", *flags, "sh", "-c", f'{setup} && exec "$@"', "sh"]
    if not shutil.which("unshare") or subprocess.run([*prefix, "true"], capture_output=True).returncode:
        pytest.skip(f"needs the right to run `unshare {' '.join(flags)}` and `{setup}`")
    return prefix


def loopback_only():
    return unshared("-n", setup="ip link set lo up")


class PlainEncoder(nn.Linear):
    """No dropout and no batch statistics, the two things that depend on how a batch is shared out."""

    def __init__(self, in_features, width, depth, **unused):
        super().__init__(in_features, width)

    def forward(self, sequence):
        centred = sequence - sequence.mean(dim=1, keepdim=True)
        return super().forward(centred / (sequence.std(dim=1, keepdim=True) + 0.01)).relu()


class NoteWorker(Callback):
    """Leaves, beside the jobs, where each one ran."""

    def on_job_end(self, config, **unused):
        note = {"pid": os.getpid(), "threads": torch.get_num_threads()}
        Path(config.hydra.sweep.dir, f"worker-{config.hydra.job.num}.json").write_text(json.dumps(note))


def workers(grid):
    return pd.DataFrame(json.loads(path.read_text()) for path in grid.glob("worker-*.json"))


def jobs(grid):
    return sorted(path.parent.name for path in grid.glob("*/metrics.json"))


def history(run):
    return pd.read_csv(run / "logs" / "metrics.csv")


def snapshot(folder):
    return {
        path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()
    }


def wandb_records(path):
    """The records of a .wandb file, which is a LevelDB log: blocks of 32 kB, and a header for each piece."""
    from wandb.proto.wandb_internal_pb2 import Record

    content, at, pieces = path.read_bytes(), 7, b""
    while at + 7 <= len(content):
        if (left := 32768 - at % 32768) < 7:
            at += left
            continue
        _, length, kind = struct.unpack_from("<IHB", content, at)
        pieces += content[at + 7 : at + 7 + length]
        at += 7 + length
        if kind in (1, 4):  # whole, or the last piece
            yield Record.FromString(pieces)
            pieces = b""


def logged_to_wandb(run):
    """What the offline client wrote for a run, which must be one W&B run."""
    (path,) = run.glob("wandb/offline-run-*/*.wandb")
    records = list(wandb_records(path))

    def of(kind):
        return [getattr(record, kind) for record in records if record.HasField(kind)]

    def values(items):
        return {item.key or item.nested_key[0]: json.loads(item.value_json) for item in items}

    rows = [values(row.item) for row in of("history")]
    return SimpleNamespace(
        run=of("run")[0],
        config=values(of("run")[0].config.update),
        epochs=[row for row in rows if "epoch" in row],
        keys={key for row in rows for key in row},
        summary=values(item for summary in of("summary") for item in summary.update),
        artifacts={
            each.type: {e.path: e.local_path for e in each.manifest.contents} for each in of("artifact")
        },
        exit_codes=[each.exit_code for each in of("exit")],
    )


class Preempt(lightning.Callback):
    """Signals as SLURM does, once: SIGTERM, and a little later the signal on which submitit requeues."""

    def on_train_batch_start(self, trainer, *unused):
        marker = Path(trainer.default_root_dir, "preempted")
        if trainer.global_step == 13 and not marker.exists():
            os.kill(os.getpid(), signal.SIGTERM)
        if trainer.global_step == 16 and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGUSR2)
