from pathlib import Path

import pytest

from zoo.errors import DataWarning, UserError
from zoo.io.labels.files import read_labels
from zoo.io.labels.shared import labels_for, rows_for
from zoo.io.tables.files import read_table


def texts_for(tmp_path, header, owners, recording, name="labels.csv", **known):
    """Each owner has one row, whose label is the letter at its position."""
    rows = [f"{owner},{at},{at + 1},{'abcdef'[at]}" for at, owner in enumerate(owners)]
    (table := tmp_path / name).write_text("\n".join([f"{header},start_s,end_s,label", *rows]))
    return "".join(label.text for label in labels_for(Path(recording), read_labels(table), table, **known))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("header", "owners", "recording", "known", "expected"),
    [
        ("session_id", ["s1", "s10", "s1"], "p/s1.csv", {}, "ac"),
        ("Session", ["s1", "s10"], "p/S10_acc.csv.gz", {}, "b"),
        ("session", ["day1", "day2"], "p/Day 02/acc.csv", {}, "b"),
        ("session", ["s1", "s1_late"], "p/s1_late.csv", {}, "b"),
        ("session_id", ["1", "2"], "p/p1_session2.csv", {}, "b"),
        ("session_id", ["7", "8"], "p/walk.csv", {"columns": {"session_id": "8"}}, "b"),
        ("recording", ["x.wav", "y.wav"], "p/y.flac", {}, "b"),
        ("file", ["2024.03.01", "2024.03.02"], "p/2024.03.02.csv.gz", {}, "b"),
        ("file", ["p1/take.wav", "p2\\take.wav"], "p2/take.wav", {}, "b"),
        ("segment_id", ["aaa_30000", "bbb_0"], "p/bbb_0.wav", {}, "b"),
        ("subject,session", ["p1,day1", "p2,day1", "p2,day2"], "p2/day1.csv", {"subject": "P2"}, "b"),
        ("subject", ["p1", "p2"], "p2/night.csv", {"subject": "p2"}, "b"),
        ("animal", ["calf1", "calf2"], "pen/labels.wav", {"subject": "pen"}, "ab"),
        ("session", ["renamed"], "p/labels.wav", {}, "a"),
    ],
)
def test_each_recording_gets_its_own_rows(tmp_path, header, owners, recording, known, expected):
    assert texts_for(tmp_path, header, owners, recording, **known) == expected


@pytest.mark.parametrize(
    ("header", "owners"),
    [("session", ["s1", "s2"]), ("file", ["p1/take.wav", "p2/take.wav"]), ("subject", ["p1", "p2"])],
)
def test_a_recording_without_rows_gets_none_and_a_warning(tmp_path, header, owners):
    with pytest.warns(DataWarning, match=r"no labels for take\.wav"):
        assert texts_for(tmp_path, header, owners, "p3/take.wav", subject="p3") == ""


def test_a_name_that_fits_two_sessions_is_refused(tmp_path):
    with pytest.raises(UserError, match="any of the sessions run, walk"):
        texts_for(tmp_path, "session", ["walk", "run"], "p/walk_run.csv")


def test_a_table_of_rates_is_divided_too(tmp_path):
    (table := tmp_path / "rates.csv").write_text("session_id,start_s,rate_per_min\n1,0,12\n2,0,20\n")
    rows = rows_for(Path("p/session_2.csv"), read_table(table), table)
    assert rows.to_dict("list") == {"start_s": [0], "rate_per_min": [20]}
