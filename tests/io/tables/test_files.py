import csv
import datetime
import gzip

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from zoo.errors import DataWarning, UserError
from zoo.io.channels import Reading
from zoo.io.tables import files as tables
from zoo.io.tables.files import number_column, read_table, write_table

CLEAN = "time_s,force,note\n0.0,1200.5,a\n0.5,-1.25,b\n1.0,0.125,c\n"
TABLE = pd.DataFrame({"time_s": [0, 0.5, 1], "force": [1200.5, -1.25, 0.125], "note": ["a", "b", "c"]})
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "quoted decimal commas": "\n".join(",".join(f'"{c}"' for c in r.split(";")) for r in EUROPEAN.split()),
    "thousands points": EUROPEAN.replace("1200", "1.200"),
    "thousands commas": CLEAN.replace("1200.5", '"1,200.5"'),
    "thousands spaces": EUROPEAN.replace("1200", "1\xa0200"),
    "minus sign": CLEAN.replace("-", "\u2212"),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "title": "Trial 3, left leg\n\n" + EUROPEAN,
    "details": "Device:,H10\nRate,100\n# by hand\n" + CLEAN,
    "group names": "When,What,\n" + CLEAN,
    "numpy": "# " + CLEAN.replace(",", " "),
    "empty rows": "\n" + CLEAN.replace("b\n", "b\n\n  \n,,\n") + ",,\n\n",
    "spaces": CLEAN.replace(",", " , "),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "padding": CLEAN + "\0" * 300,
}


def saved(folder, content, name="table.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("way", SAVED)
def test_an_ordinary_file_reads_like_a_clean_one(tmp_path, way):
    pd.testing.assert_frame_equal(read_table(saved(tmp_path, SAVED[way])), TABLE)


def test_workbooks_and_parquet(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["A cover sheet"])
    sheet = workbook.create_sheet()
    for row in [["Trial"], [], list(TABLE), [0, 1200.5, "a"], [0.5, "-1,25", "b"], [1, 0.125, "c"]]:
        sheet.append(row)
    workbook.save(tmp_path / "a.XLSX")
    TABLE.set_index("time_s").to_parquet(tmp_path / "a.parquet")
    for name in ("a.XLSX", "a.parquet"):
        pd.testing.assert_frame_equal(read_table(tmp_path / name), TABLE)


def test_a_sheet_with_a_far_away_cell_is_not_filled_in(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["time", "hr"])
    workbook.active.append([datetime.time(10, 0, 1), 60])
    workbook.active["XFD100000"].number_format = "0.0"
    workbook.save(tmp_path / "a.xlsx")
    assert read_table(tmp_path / "a.xlsx").to_numpy().tolist() == [["10:00:01", 60]]


def test_one_column_with_decimal_commas(tmp_path):
    assert read_table(saved(tmp_path, "beat_s\n0,9\n2\n2,81\n")).beat_s.tolist() == [0.9, 2, 2.81]


def test_a_word_among_numbers_is_not_taken_for_the_header(tmp_path):
    table = read_table(saved(tmp_path, "name,group\na,pilot\nb,1\nc,2\n"))
    assert table.group.tolist() == ["pilot", "1", "2"]
    with pytest.raises(UserError, match="row 1: group is 'pilot'"):
        number_column(table, "Group", tmp_path)


def test_text_keeps_its_spelling(tmp_path):
    table = read_table(saved(tmp_path, "subject,site\n007,NA\n1.0,\n"), as_text=True)
    assert table.to_numpy().tolist() == [["007", "NA"], ["1.0", ""]]


def test_a_summary_row_is_left_out_aloud(tmp_path):
    with pytest.warns(DataWarning, match="Total"):
        pd.testing.assert_frame_equal(read_table(saved(tmp_path, CLEAN + "Total,1199.375,\n")), TABLE)


def test_a_doubtful_mark_needs_declaring(tmp_path):
    path = saved(tmp_path, "a\tb\n1\t1,234\n2\t2,500\n")
    with pytest.raises(UserError, match=r"line 3: 2,500 .* --decimal"):
        read_table(path)
    assert read_table(path, reading=Reading(decimal=",")).b.tolist() == [1.234, 2.5]
    assert read_table(path, reading=Reading(decimal=".")).b.tolist() == [1234, 2500]


def test_code_pages(tmp_path, recwarn):
    assert list(read_table(saved(tmp_path, "gyro (°/s)\n1\n".encode("cp1252")))) == ["gyro (°/s)"]
    path = saved(tmp_path, "пульс\n1\n".encode("cp1251"))
    assert list(read_table(path, reading=Reading(encoding="cp1251"))) == ["пульс"]
    assert not recwarn
    with pytest.warns(DataWarning, match="line 1 has 'Fréquence'.* --encoding"):
        assert list(read_table(saved(tmp_path, "Fréquence\n1\n".encode("cp1252")))) == ["Fréquence"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("a,b\n0,5,1,25\n1,0,2,5\n", "line 2 has more cells"),
        ("a,b\n" + "1,2\n" * 200 + "1,2,3\n", "line 202 has more cells"),
        ("a,b\n" + "1,2\n" * 200 + '1,"2\n3,4\n', "line 202: a quote"),
        (gzip.compress(CLEAN.encode())[:-12], "damaged gzip"),
        (bytes(range(256)), "not a text file"),
        ("a," * 3000 + "\n", "2,000 columns"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "bytes",
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        read_table(saved(tmp_path, content))


def test_the_limit_counts_unpacked_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "MAX_TABLE_BYTES", 10_000)
    with pytest.raises(UserError, match="10,000 bytes once unpacked"):
        read_table(saved(tmp_path, gzip.compress(b"a\n" + b"1\n" * 100_000)))


def test_written_text_is_never_a_formula(tmp_path):
    table = pd.DataFrame({"=name": ["=1+1", "@SUM(A1)", "-2+3", " +x", "plain"], "value": -1.5})
    write_table(path := tmp_path / "a.csv", table)
    rows = list(csv.reader(path.read_text().splitlines()))
    assert [row[0] for row in rows] == ["'=name", "'=1+1", "'@SUM(A1)", "'-2+3", "' +x", "plain"]
    assert rows[1][1] == "-1.5"


WORDS = st.text("abé中 ,;\"'=+-@#\t\n<1", max_size=8).map(str.strip)
NUMBERS = st.floats(-1e12, 1e12) | st.just(np.nan)


@given(
    rows=st.lists(st.tuples(st.floats(0, 2e9), NUMBERS, WORDS), max_size=12),
    name=st.sampled_from(["a.csv", "a.csv.gz"]),
)
@example(rows=[(0.0, np.nan, ";")], name="a.csv")
@example(rows=[(1.0, 234.0, "111;")], name="a.csv")
@example(rows=[(0.0, 1.0, "1 1")], name="a.csv")
@example(rows=[(0.0, 1.0, "1\n#")], name="a.csv")
def test_a_written_table_reads_back(tmp_path_factory, rows, name):
    table = pd.DataFrame(rows, columns=["time_s", "value", "label"])
    write_table(path := tmp_path_factory.mktemp("table") / name, table)
    numbers = read_table(path)[["time_s", "value"]].to_numpy(float)
    np.testing.assert_allclose(numbers, table[["time_s", "value"]].to_numpy(float), rtol=1e-9, atol=1e-12)
    assert read_table(path, as_text=True).label.tolist() == table.label.tolist()
