"""Small data folders whose right answers are known."""

import numpy as np
import pandas as pd

from zoo import build

RATE = 20


def write_sensor(path, duration_s=60, rate=RATE, start_s=0.0, **columns):
    """Each column is a function of the times. Without any, there is one of noise."""
    times_s = start_s + np.arange(round(duration_s * rate)) / rate
    rng = np.random.default_rng(list(str(path.relative_to(path.parents[1])).encode()))
    columns = columns or {"x": lambda t: 0 * t}
    table = pd.DataFrame({"time_s": times_s} | {name: make(times_s) for name, make in columns.items()})
    first = next(iter(columns))
    table[first] = table[first] + rng.normal(0, 0.01, len(table))  # or the files would be copies
    path.parent.mkdir(parents=True, exist_ok=True)
    table.to_csv(path, index=False)
    return path


def write_track(path, labels):
    path.write_text("".join(f"{start_s}\t{end_s}\t{text}\n" for start_s, end_s, text in labels))


def subjects(root, count=5):
    return [root / f"s{number}" for number in range(count)]


def write_index(root, rows):
    pd.DataFrame(rows).to_csv(root / "recordings.csv", index=False)


def data_of(experiment, root, *overrides):
    return build(experiment, f"data.root='{root}'", *overrides)[1]


def walk_then_rest(times_s):
    """Moves for the first 30 s."""
    return np.sin(2 * np.pi * 2 * times_s) * (times_s < 30)
