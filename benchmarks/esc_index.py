"""List the ESC-10 clips as a data folder for `sound_classes`: python -m benchmarks.esc_index CLIPS OUT

Clips with the same middle number were cut from one recording, which therefore counts as their subject.
"""

import sys
from pathlib import Path

import pandas as pd

from zoo.io.index import INDEX_FILE
from zoo.io.tables.files import write_table

if __name__ == "__main__":
    clips, out = (Path(argument).absolute() for argument in sys.argv[1:])
    rows = [(str(path), path.name.split("-")[1], path.parent.name) for path in sorted(clips.glob("*/*.ogg"))]
    write_table(out / INDEX_FILE, pd.DataFrame(rows, columns=["file", "subject", "label"]))
