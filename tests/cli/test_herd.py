import numpy as np
import pandas as pd
import pytest

from tests.support import refusal, zoo
from zoo.data.simulators.barn import BarnSimulator
from zoo.errors import DataWarning, UserError
from zoo.herd.archive import read_archive
from zoo.herd.diagnoses import read_diagnoses
from zoo.herd.naming import Naming
from zoo.io.audio.files import write_audio
from zoo.io.files import write_json, write_text

HEADER = "start_s,end_s,label,confidence\n"


def write_scan(stem, starts_s, duration_s=3600, silent_s=0):
    rows = "".join(f"{start_s},{start_s + 0.3},cough,0.9\n" for start_s in starts_s)
    write_text(stem.with_suffix(".events.csv"), HEADER + rows)
    write_json(
        stem.with_suffix(".summary.json"), {"summary": {"duration_s": duration_s, "silent_s": silent_s}}
    )


@pytest.fixture(scope="module")
def predictions(tmp_path_factory):
    """Eight days: one pen stays well, one triples on the 7th, and one loses its microphone on the 6th."""
    folder = tmp_path_factory.mktemp("predictions")
    for hour in pd.date_range("2024-03-01", periods=8 * 24, freq="h"):
        name, dead = f"{hour:%Y%m%d_%H%M%S}", hour.day >= 6
        write_scan(folder / "well" / name, range(5))
        write_scan(folder / "<b>$sick$" / name, range(15 if hour.day >= 7 else 5))
        write_scan(folder / "=dead" / name, range(0 if dead else 5), silent_s=3600 * dead)
    return folder


def test_counts_alarms_and_diagnoses(predictions, tmp_path, capsys):
    samples = {3: (3000, 4000), 5: (2500, 3900), 7: (4001, 6000), 8: (5000, 7000)}
    rows = [f"<B>$sick$,2024-03-{day:02},{value}\n" for day, values in samples.items() for value in values]
    write_text(tmp_path / "blood.csv", "Pen,Date,Neutrophils (/uL)\n" + "".join(rows))
    assert zoo("herd", predictions, "--diagnoses", tmp_path / "blood.csv", "--out", tmp_path) == 0

    counts = pd.read_csv(tmp_path / "counts.csv").groupby("pen").tail(1).set_index("pen")
    assert set(counts.time) == {"2024-03-09 00:00"}
    assert counts.count_24h.dropna().to_dict() == {"well": 120, "<b>$sick$": 360}
    assert counts.loc["'=dead", ["coughs", "count_24h"]].isna().all()
    (alarm,) = pd.read_csv(tmp_path / "alarms.csv").itertuples()
    assert (alarm.pen, alarm.start[:10], pd.isna(alarm.end)) == ("<b>$sick$", "2024-03-07", True)
    page = (tmp_path / "herd.html").read_text()
    assert "&lt;b&gt;$sick$: ALARM" in page
    assert "=dead: NO DATA since 2024-03-06 00:00" in page
    assert page.count("<img") == 4
    assert capsys.readouterr().out.split("all pens")[1].split()[:3] == ["4", "1", "1"]


def test_from_recordings_to_the_page(fast_run, tmp_path):
    run = fast_run("cough_rules")
    assert zoo("export", f"run='{run}'", f"out='{tmp_path}/bundle'") == 0
    audio = BarnSimulator(duration_s=12, bouts_per_min=60).scene(0, np.random.default_rng(0))[0]
    write_audio(tmp_path / "barn/live/20240301_120000.wav", audio, 22_050)
    write_audio(tmp_path / "barn/dead/20240301_120000.wav", 0 * audio, 22_050)
    assert zoo("predict", tmp_path / "bundle", tmp_path / "barn", "--out", tmp_path / "found") == 0
    assert zoo("herd", tmp_path / "found", "--out", tmp_path) == 0
    counts = pd.read_csv(tmp_path / "counts.csv").set_index("pen")
    assert counts.heard_s.to_dict() == {"dead": 0, "live": 12}
    assert counts.coughs["live"] == len(pd.read_csv(tmp_path / "found/live/20240301_120000.events.csv")) > 0


def test_a_recording_across_the_hour_is_shared_between_both(tmp_path):
    write_scan(tmp_path / "a/20240301_235800", [10, 119, 121], 300)
    hours = read_archive(tmp_path, Naming(), "cough", 300)["a"]
    assert hours[["heard_s", "coughs"]].to_numpy().tolist() == [[120, 2], [180, 1]]


def test_copies_unset_clocks_and_bare_tables_are_pointed_out(tmp_path):
    for name in ("20240301_120000", "20240301_120000 copy", "19700101_000000"):
        write_scan(tmp_path / "a" / name, [1, 2])
    write_text(tmp_path / "b/20240301_120000.events.csv", "\ufeffstart_s;end_s;label\r\n1,5;1,8;Cough\r\n")
    with pytest.warns(DataWarning) as caught:
        pens = read_archive(tmp_path, Naming(), "cough", 300)
    assert [pens[pen][["heard_s", "coughs"]].to_numpy().tolist() for pen in "ab"] == [[[3600, 2]], [[300, 1]]]
    messages = " ".join(str(warning.message) for warning in caught)
    assert all(part in messages for part in ("overlap", "19700101", "5 minutes"))


def test_mistakes_get_one_message(predictions, tmp_path, capsys):
    assert "zoo predict" in refusal(capsys, "herd", tmp_path)
    assert "--label" in refusal(capsys, "herd", predictions, "--label", "moo")
    assert "--ratio" in refusal(capsys, "herd", predictions, "--ratio", "1")
    write_scan(tmp_path / "a/take", [])
    assert "--pattern" in refusal(capsys, "herd", tmp_path)


@pytest.mark.parametrize(
    ("text", "date_format"),
    [
        ("pen,date,diagnosed\nPen 1,2024-03-02,2\n", None),
        ("pen;date;neutrophils\npen1;2.3.2024;4000,5\npen1;02.03.2024;9000\npen1;2.3.2024;\n", None),
        (
            "pen,calf,date,neutrophils\n" + "pen1,7,02/03/2024,5000\n" * 2 + "pen1,8,02/03/2024,5000\n",
            "%d/%m/%Y",
        ),
    ],
)
def test_diagnoses_however_they_are_written(text, date_format, tmp_path):
    write_text(tmp_path / "d.csv", text)
    table = read_diagnoses(tmp_path / "d.csv", ["pen1"], date_format)
    assert table.to_numpy().tolist() == [["pen1", pd.Timestamp("2024-03-02"), 2]]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("pen1,02/03/2024,5000", "--date-format"),
        ("pen1,2024-03-02,4.5", "per microlitre"),
        ("pen1,2024-03-02,high", "high"),
        ("pen9,2024-03-02,5000", "pen9"),
    ],
)
def test_diagnoses_that_could_be_misread_are_refused(row, message, tmp_path):
    write_text(tmp_path / "d.csv", f"pen,date,neutrophils\n{row}\n")
    with pytest.raises(UserError, match=message):
        read_diagnoses(tmp_path / "d.csv", ["pen1"])
