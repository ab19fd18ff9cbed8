"""The one table of label and sensor formats.

A known format is told by its signature and has a reader of its own. Only what none of them claims goes to a
guesser, which checks its answer. To add a format, write those two functions and give them a row.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from zoo.io.document import Document
from zoo.io.labels import plain_tables
from zoo.io.labels.formats import elan, label_studio, markers, raven, textgrid, yolo
from zoo.io.sensors import columns
from zoo.io.sensors.lab import edf_wfdb, opensignals
from zoo.io.sensors.wearables import apple_watch, empatica, polar, shimmer, sports_watches, xsens


@dataclass(frozen=True)
class Format:
    name: str
    holds: Literal["labels", "signals"]
    matches: Callable[[Document], bool]  # looks at no more than the file's name and start
    read: Callable[[Document], Iterable[Any]]  # channels; or start, end, text and perhaps the audio file

    @property
    def is_plain_table(self) -> bool:
        """Whether its columns are guessed, as no program or device has left its signature in it."""
        return self.read in (columns.read_sensor_table, plain_tables.read_label_table)


def _named(*suffixes: str) -> Callable[[Document], bool]:
    return lambda document: document.suffix in suffixes


SENSOR_TABLE = Format("table", "signals", lambda document: True, columns.read_sensor_table)
LABEL_TABLE = Format(
    "Audacity, DCASE or plain table", "labels", plain_tables.is_label_table, plain_tables.read_label_table
)
FORMATS = (
    Format("EDF", "signals", _named(".edf", ".bdf"), edf_wfdb.read_edf),
    Format("WFDB", "signals", edf_wfdb.is_wfdb, edf_wfdb.read_wfdb),
    Format("TCX or GPX", "signals", _named(".tcx", ".gpx"), sports_watches.read_xml_activity),
    Format("FIT", "signals", _named(".fit"), sports_watches.read_fit),
    Format("Parquet", "signals", _named(".parquet"), columns.read_sensor_table),
    Format("Praat TextGrid", "labels", textgrid.is_textgrid, textgrid.read_textgrid),
    Format("Label Studio", "labels", label_studio.is_json_export, label_studio.read_json_export),
    Format("Label Studio", "labels", label_studio.is_csv_export, label_studio.read_csv_export),
    Format("OpenSignals", "signals", opensignals.is_opensignals, opensignals.read_opensignals),
    Format("Apple Watch ECG", "signals", apple_watch.is_apple_ecg, apple_watch.read_apple_ecg),
    Format("Empatica E4", "signals", empatica.is_empatica, empatica.read_empatica),
    Format("Shimmer", "signals", shimmer.is_shimmer, shimmer.read_shimmer),
    Format("Xsens DOT", "signals", xsens.is_xsens_dot, xsens.read_xsens_dot),
    Format("Polar Flow", "signals", polar.is_polar_flow, polar.read_polar_flow),
    Format("Raven", "labels", raven.is_raven, raven.read_raven),
    Format("Adobe Audition", "labels", markers.is_audition, markers.read_audition),
    Format("Reaper", "labels", markers.is_reaper, markers.read_reaper),
    Format("ELAN", "labels", elan.is_elan, elan.read_elan),
    Format("Sonic Visualiser", "labels", markers.is_sonic_visualiser, markers.read_sonic_visualiser),
    Format("YOLO", "labels", yolo.is_yolo, yolo.read_yolo),
    LABEL_TABLE,
    SENSOR_TABLE,
)


def identify(document: Document) -> Format:
    return next(each for each in FORMATS if each.matches(document))
