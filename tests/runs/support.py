"""The smallest real training, and ways to cut it and to read what it logged."""

import json
import struct
from types import SimpleNamespace

import pandas as pd
from torch import nn

TINY = (
    "debug=fast",
    "data.simulator.duration_s=6",
    "data.sample_rate=8000",
    "data.clip_s=2.56",
    "model.before_s=0.32",
    "model.after_s=0.32",
    "model.width=8",
    "model.depth=2",
)
CSV = (*TINY, "logger=csv")


class PlainEncoder(nn.Linear):
    """No dropout and no batch statistics, the two things that depend on how a batch is shared out."""

    def __init__(self, in_features, width, depth, **unused):
        super().__init__(in_features, width)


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
