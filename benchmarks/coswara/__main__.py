"""python -m benchmarks.coswara BATCH OUT: join the downloaded audio with our labels, as two data folders."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from zoo.errors import UserError
from zoo.io.audio.files import audio_info, read_audio, write_audio
from zoo.io.files import replacing
from zoo.io.labels.files import Label, write_audacity
from zoo.progress import track

HERE = Path(__file__).parent
BATCH = "20200413"
SAMPLE_RATES = {"breath": None, "cough": 22_050}  # None keeps each recording's own
LENGTH_TOLERANCE_S = 0.02


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.coswara",
        description="Arrange a Coswara batch and its model-labelled events as two data folders.",
        epilog=f"example: python -m benchmarks.coswara downloads/{BATCH} data",
    )
    parser.add_argument("batch", type=Path, help=f"the extracted folder {BATCH}, or the folder that holds it")
    parser.add_argument("out", type=Path, help="where breath/ and cough/ are made")
    options = parser.parse_args(arguments)
    try:
        arrange(options.batch, options.out)
    except (UserError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


def arrange(batch: Path, out: Path) -> None:
    if taken := [out / name for name in SAMPLE_RATES if (out / name).exists()]:
        raise UserError(f"{taken[0]} exists already. Move it away, or choose another folder.")
    sources = pd.read_csv(HERE / "sources.csv")
    batch = batch / BATCH if (batch / BATCH).is_dir() else batch
    sources["original"] = [batch / Path(name).relative_to(BATCH) for name in sources.coswara_file]
    sources["found"] = [original.is_file() for original in sources.original]
    if not sources.found.any():
        raise UserError(
            f"{batch} has none of the recordings, such as {sources.coswara_file[0]}. Extract the batch "
            f"with `cat {BATCH}.tar.gz.* | tar -xz`, and name the folder that this makes."
        )
    for name, sample_rate in SAMPLE_RATES.items():
        takes = sources[sources.file.str.startswith(f"{name}/")]
        labels, written = read_shipped_labels(name), 0
        with replacing(out / name) as draft:
            draft.mkdir()
            for take in track(takes[takes.found].itertuples(), name, takes.found.sum()):
                file = take.file.removeprefix(f"{name}/")
                info = audio_info(take.original)
                if abs(info.duration_s - take.duration_s) > LENGTH_TOLERANCE_S:
                    _warn(f"{take.original} is left out: the labelled one lasts {take.duration_s} s.")
                    continue
                rate = sample_rate or info.sample_rate
                write_audio(draft / file, read_audio(take.original, rate), rate)
                write_audacity((draft / file).with_suffix(".txt"), labels.get(file, []))
                written += 1
        print(f"{out / name}: {written} of {len(takes)} takes, model-labelled")
    if absent := list(sources.original[~sources.found]):
        _warn(f"{len(absent)} recordings are missing, such as {absent[0]}. Scores will differ from ours.")


def read_shipped_labels(name: str) -> dict[str, list[Label]]:
    """By file within the set. A take with no events has no entry."""
    return {
        str(file): [Label(row.start_s, row.end_s, row.label) for row in rows.itertuples()]
        for file, rows in pd.read_csv(HERE / f"{name}.csv").groupby("file")
    }


def _warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main())
