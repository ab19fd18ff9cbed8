"""Lay out the sounds that are no breath and no cough as OUT/<part>/<kind>/<source>.flac.

`sources.csv` gives each source its part, once and for all. OUT serves as `data.background` and as
the sounds of the field benchmark. Fill DEBIAN with
    apt-get download minetest-data tuxpaint-stamps-default
    for package in *.deb; do dpkg -x $package DEBIAN; done
"""

import argparse
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import soundfile

from zoo.errors import UserError
from zoo.io.audio.files import audio_info, read_audio
from zoo.io.files import replacing
from zoo.progress import track

SOURCES = Path(__file__).with_name("sources.csv")
PACKAGES = {
    "minetest": "usr/share/games/minetest/games/minetest_game/mods",
    "tuxpaint": "usr/share/tuxpaint/stamps",
}
MOST_FILES = {"train": 140, "val": 30, "test": 60}  # of one source: a language has up to 900 words
GAP_S = 0.3  # between a source's files, so that single steps and words can be told apart again
HIGHEST_RATE = 32_000


def lay_out(data: Path, debian: Path, out: Path, gpl: bool = False) -> None:
    """Without `gpl`, the training part holds only sounds whose licence asks for no more than credit."""
    if out.exists():
        raise UserError(f"{out} exists already. Remove it, or name another folder.")
    sources = pd.read_csv(SOURCES)
    if not gpl:
        sources = sources[(sources.part != "train") | ~sources.licence.str.startswith("GPL")]
    files = {row: _files(row.files, data, debian)[: MOST_FILES[row.part]] for row in sources.itertuples()}
    with replacing(out) as draft:
        for row in track(list(files), "Sounds"):
            path = draft / row.part / row.kind / f"{row.source}.flac"
            path.parent.mkdir(parents=True, exist_ok=True)
            soundfile.write(path, *_joined(files[row]))


def _files(pattern: str, data: Path, debian: Path) -> list[Path]:
    """In a fixed random order."""
    collection, _, rest = pattern.partition("/")
    root = debian / PACKAGES[collection] if collection in PACKAGES else data / collection
    if not (paths := sorted(root.glob(rest))):
        raise UserError(f"{root} has no {rest}. docs/benchmarks.md says where to get it.")
    return sorted(paths, key=lambda path: zlib.crc32(path.name.encode()))


def _joined(paths: list[Path]) -> tuple[np.ndarray, int]:
    sample_rate = min(HIGHEST_RATE, max(int(audio_info(path).sample_rate) for path in paths))
    gap = np.zeros(round(GAP_S * sample_rate) if len(paths) > 1 else 0, np.float32)
    audio = np.concatenate([piece for path in paths for piece in (read_audio(path, sample_rate), gap)])
    return audio / max(1.0, np.abs(audio).max()), sample_rate


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.field.sounds",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("data", type=Path, help="the folder of the public data sets: see docs/benchmarks.md")
    parser.add_argument("debian", type=Path, help="where the two Debian packages are unpacked")
    parser.add_argument("out", type=Path)
    parser.add_argument("--gpl", action="store_true", help="put Tux Paint's sounds in the training part too")
    try:
        lay_out(**vars(parser.parse_args()))
    except UserError as error:
        raise SystemExit(str(error)) from None
