"""How `zoo compare` scales: python -m benchmarks.comparison RUN OUT

Copies one finished run's records into grids of 200 and 2,000 runs with made-up scores, and compares each.
"""

import argparse
import os
import subprocess
import sys
from itertools import islice, product
from pathlib import Path

import numpy as np
import yaml

from zoo.io.files import read_json, write_json, write_text

SIZES = (200, 2000)
KEYS = ("model.lr", "model.width", "model.depth", "fold")


def write_grid(run: Path, grid: Path, size: int) -> None:
    record, metrics = read_json(run / "run.json"), read_json(run / "metrics.json")
    config, rng = yaml.safe_load((run / "config.yaml").read_text()), np.random.default_rng(0)
    rates = rng.permutation(np.geomspace(1e-4, 1e-1, 20).round(5)).tolist()
    for number, values in enumerate(
        islice(product(rates, (8, 16, 32, 64, 128), (1, 2, 3, 4), range(5)), size)
    ):
        lr, width, depth, fold = values
        config["model"] |= {"lr": lr, "width": width, "depth": depth}
        config["fold"] = config["split"]["fold"] = fold
        cost = width**2 * depth / 1000
        score = 0.9 - 0.04 / (cost + 0.2) - abs(np.log10(lr) + 2.5) / 20 + rng.normal(0, 0.02)
        made_up = {key: value * (cost if key[:5] == "cost/" else score) for key, value in metrics.items()}
        folder = grid / f"job-{number}"
        write_json(
            folder / "run.json", record | {"overrides": dict(zip(KEYS, map(str, values), strict=True))}
        )
        write_text(folder / "config.yaml", yaml.dump(config, Dumper=getattr(yaml, "CDumper", yaml.Dumper)))
        write_json(folder / "metrics.json", made_up)
        write_text(folder / "spec.json", (run / "spec.json").read_text())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path)
    parser.add_argument("out", type=Path)
    options, seconds = parser.parse_args(), []
    for size in SIZES:
        write_grid(options.run, grid := options.out / str(size), size)
        command = f"from zoo.cli.main import main; raise SystemExit(main(['compare', {str(grid)!r}]))"
        before = os.times()
        subprocess.run([sys.executable, "-c", command], check=True, stdout=subprocess.DEVNULL)
        after = os.times()
        seconds.append(sum(after[2:4]) - sum(before[2:4]))
        page_mb = (grid / "comparison.html").stat().st_size / 1e6
        print(f"{size} runs: {seconds[-1]:.1f} s of CPU time, and a page of {page_mb:.2f} MB")
    print(f"ratio: {seconds[1] / seconds[0]:.2f}")


if __name__ == "__main__":
    main()
