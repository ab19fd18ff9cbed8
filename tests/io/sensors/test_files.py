import datetime
import gzip
import subprocess
import sys

import edfio
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from zoo.errors import DataWarning, UserError
from zoo.io.sensors.files import Reading, pick, read_signals
from zoo.io.tables.files import write_table

TEN_UTC = pd.Timestamp("2024-03-14T10:00:00Z").timestamp()


@pytest.fixture
def read(tmp_path):
    def read_text(text, name="signals.csv", **declared):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_signals(tmp_path / name, Reading(**declared))

    return read_text


def timed(header, stamps):
    return f"{header};x\n" + "".join(f"{stamp};{row}\n" for row, stamp in enumerate(stamps))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("header", "stamps", "clock_s"),
    [
        ("Time [s]", "0|0,5|1", None),
        ("t_ms", "0|500|1000", None),
        ("seconds_elapsed", "0|.5|1", None),
        ("Zeit (µs)", "0|5e5|1e6", None),
        ("timestamp", "1710410400000|1710410400500|1710410401000", TEN_UTC),
        ("time", "00:00.0|00:00.5|00:01.0", 0),
        ("time", "23:59:59,5|00:00:00|00:00:00,5", 86399.5),
        ("time", "1:00:00 PM|1:00:00.5 PM|1:00:01 PM", 13 * 3600),
        ("when", "2024-03-14T10:00:00Z|2024-03-14T11:00:00.5+01:00|2024-03-14 10:00:01Z", TEN_UTC),
        ("date", "14.03.24 10:00:00|14.03.24 10:00:00,5|14.03.24 10:00:01", TEN_UTC),
        ("date", "3/14/2024 10:00:00 AM|3/14/2024 10:00:00.5 AM|3/14/2024 10:00:01 AM", TEN_UTC),
        ("date", "14 Mar 2024 10:00:00|14 Mar 2024 10:00:00.5|14 Mar 2024 10:00:01", TEN_UTC),
        ("Date;Time", "14/03/2024;10:00:00|14/03/2024;10:00:00.5|14/03/2024;10:00:01", TEN_UTC),
        ("Phone timestamp;timestamp [ms]", "2024-03-14T10:00:00;0|2024-03-14T10:00:00;500|;1000", TEN_UTC),
    ],
)
def test_ways_to_write_the_time(read, header, stamps, clock_s):
    (channel,) = read(timed(header, stamps.split("|"))).values()
    np.testing.assert_allclose(channel.times_s, [0, 0.5, 1])
    assert (channel.name, channel.sample_rate, channel.clock_s) == ("x", 2, clock_s)


@pytest.mark.parametrize(
    ("text", "option", "declared"),
    [
        ("x,y\n1,2\n3,4\n", "--sample-rate", {"sample_rate": 1}),
        (timed("time", [0, 1000]), "--time-unit", {"time_unit": "ms"}),
        (timed("time", [0, 1000]), "--time-unit", {"sample_rate": 1}),
        (timed("timestamp", [7, 8, 9]), "counts samples, give --sample-rate", {"sample_rate": 1}),
        (timed("timestamp", [0, 4, 8]), "--time-column none", {"time_column": "none", "sample_rate": 1}),
        (
            timed("t_ms", [*range(0, 9000, 50)] * 2),
            "--time-column none",
            {"time_column": "none", "sample_rate": 1},
        ),
        (timed("time", ["75:00", "75:01"]), "--time-format", {"time_format": "%M:%S"}),
        (timed("count", [0, 1]), "--time-column", {"time_column": "Count", "time_unit": "s"}),
        (
            timed("time", ["01/02/2024 23:59:59", "02/02/2024 00:00:00"]),
            "--time-format '%d/%m/%Y %H:%M:%S'",
            {"time_format": "%d/%m/%Y %H:%M:%S"},
        ),
    ],
)
def test_nothing_is_guessed_and_the_named_option_settles_it(read, text, option, declared):
    with pytest.raises(UserError, match=option):
        read(text)
    assert read(text, **declared)["x"].sample_rate == 1


def test_a_doubtful_date_within_one_day_leaves_the_time_of_day(read):
    with pytest.warns(DataWarning, match="day or the month"):
        channel = read(timed("time", ["01/02/2024 10:00:00", "01/02/2024 10:00:01"]))["x"]
    assert (channel.sample_rate, channel.clock_s) == (1, 36_000)


def test_a_duration_is_a_channel_and_no_time_column(read):
    assert read("stance_time_ms\n210\n205\n212\n", sample_rate=2)["stance_time_ms"].sample_rate == 2


def test_units_from_headers_rows_and_declarations(read):
    text = "Time,Acc X,gyro_z_dps,Gyro (left),gyro y\ns,g,,,\n0,1,180,1,1\n1,2,90,1,1\n"
    channels = read(text, units={"gyro y": "deg/s", "gyro*": "rad/s"})
    assert [c.unit for c in channels.values()] == ["g", "deg/s", "rad/s", "deg/s"]
    assert pick(channels, "acc_x_g").in_unit("m/s²").values == pytest.approx([9.80665, 19.6133])
    assert pick(channels, "GYRO Z").in_unit("rad/s").values == pytest.approx([np.pi, np.pi / 2])
    assert pick(channels, "gyro") is None
    with pytest.raises(UserError, match="cannot be converted"):
        channels["Acc X"].in_unit("rad/s")
    with pytest.raises(UserError, match="--unit x=g"):
        read(timed("time_s", [0, 1]))["x"].in_unit("g")


def test_a_mapped_column_keeps_its_unit_and_displaces_a_namesake(read):
    channels = read("t_s,ax,A 2 (g)\n0,1,5\n1,2,6\n", columns={"ax": "a2", "absent": "from this file"})
    assert (channels["ax"].values.tolist(), channels["ax"].unit) == ([5, 6], "g")


def test_dropouts_are_gaps(read):
    with pytest.warns(DataWarning, match="line 5: x is 'error'"):
        channel = read("x\n1\nNaN\n3\nerror\n\n5\ninf\n7\n", sample_rate=1)["x"]
    assert channel.times_s.tolist() == [0, 2, 4, 6]


def test_interleaved_sensors_keep_their_own_rates(read):
    channels = read("time_s,fast,slow\n0,1,\n0,,60\n0.5,2,\n1,3,\n1,,61\n")
    assert [(c.sample_rate, len(c.values)) for c in channels.values()] == [(2, 3), (1, 2)]


@settings(max_examples=40)
@given(
    rate=st.sampled_from([1, 25, 60, 104, 200]),
    flaw=st.sampled_from(["jitter", "loss", "pause", "packets", "bursts", "twice", "swapped", "reversed"]),
    seed=st.integers(0, 99),
)
def test_the_rate_survives_real_time_stamps(tmp_path_factory, rate, flaw, seed):
    rng, count = np.random.default_rng(seed), np.arange(2000)
    rows = {
        "loss": count[rng.random(2000) > 0.2],
        "twice": np.sort(np.r_[count, count[::7]]),
        "swapped": np.r_[count[:50], 51, 50, count[52:]],
        "reversed": count[::-1],
    }.get(flaw, count)
    stamps = {
        "jitter": rows + rng.uniform(-0.4, 0.4, len(rows)),
        "pause": rows + 9000 * (rows > 700),
        "packets": rows // 10 * 10,
        "bursts": rows // 10 * 10 + rows % 10 / 50,
    }.get(flaw, rows)
    path = tmp_path_factory.mktemp("stamps") / "a.csv"
    write_table(path, pd.DataFrame({"time_s": stamps / rate, "x": rows}))
    channel = read_signals(path)["x"]
    assert channel.sample_rate == pytest.approx(rate, rel=0.01)
    assert channel.values.tolist() == sorted(set(rows))
    assert (np.diff(channel.times_s) > 0).all()


@pytest.mark.parametrize("rate", [25, 50, 64.5, 100.4, 250])
@pytest.mark.parametrize("stall", ["none", "caught up", "lost"])
def test_the_rate_behind_a_coarse_clock(read, rate, stall):
    times_s = np.arange(3000) / rate
    if stall != "none":
        times_s[1000:] = (
            times_s[1000:] + 0.06 if stall == "lost" else times_s[1000:].clip(times_s[1000] + 0.06)
        )
    channel = read(timed("time_s", np.floor(64 * times_s) / 64))["x"]
    assert (channel.sample_rate, len(channel.values)) == (pytest.approx(rate, rel=0.003), 3000)


def test_a_heart_rate_of_zero_is_a_gap_and_other_zeros_are_not(read):
    with pytest.warns(DataWarning, match="HR is 0 in 2 of 4 samples"):
        channels = read("time_s,HR,resp [bpm]\n0,60,0\n1,0,0\n2,0,9\n3,62,9\n")
    assert [channel.values.tolist() for channel in channels.values()] == [[60, 62], [0, 0, 9, 9]]


def test_units_that_share_their_letters(read):
    headers = "time_s,Mag X [G],mag_y_mG,Acc X [G],Acc mag [g],GSR (uS),Lag [mS]"
    channels = read(f"{headers}\n0,1,1,1,1,1,5\n1,1,1,1,1,2,4\n")
    assert [c.unit for c in channels.values()] == ["gauss", "milligauss", "g", "g", "uS", "ms"]
    assert channels["Mag X"].in_unit("µT").values.tolist() == [100, 100]


def test_units_within_the_cells(read):
    channel = read("time,pulse\n0 s,60 bpm\n500 ms,61 bpm\n1 s,62bpm\n")["pulse"]
    assert (channel.sample_rate, channel.unit, channel.values.tolist()) == (2, "bpm", [60, 61, 62])


def test_a_rate_of_0_hz_is_refused(read):
    with pytest.raises(UserError, match="0 Hz"):
        read("time_s,x\n3,1\n")


@pytest.mark.parametrize(
    ("text", "declared", "message"),
    [
        ("time_s,x\n0,1\n1,2\n", {"sample_rate": 50}, "declared 50 Hz was not used"),
        ("time_s,x\n0,1\n1,2\n", {"time_unit": "ms"}, "declared ms was not used"),
        ("time_s,x\n0,1\n1,2\n", {"time_column": "Zeit"}, "no time column 'Zeit'"),
        ("time_s,x [g]\n0,1\n1,2\n", {"units": {"x": "m/s2"}}, "declared m/s2 was not used"),
        ("time_s,x,gait\n0,1,walk\n1,2,walk\n", {}, "left out: gait"),
        ("time_s,x\n0,1\n0,1\n1,2\n", {}, "repeat the time above them were left out: 1 in all"),
    ],
)
def test_what_is_not_used_is_said(read, text, declared, message):
    with pytest.warns(DataWarning, match=message):
        assert read(text, **declared)["x"].times_s.tolist() == [0, 1]


def test_a_clock_that_starts_again_is_refused(read):
    with pytest.raises(UserError, match="line 12: time goes back by 9 s"):
        read(timed("time_s", [*range(10), *range(10)]))


def test_stamps_that_a_spreadsheet_rounded_are_refused(read):
    with pytest.raises(UserError, match="never changes"):
        read(timed("time_ms", ["1.71E+12"] * 5))


def test_a_row_per_sensor_is_pointed_out(read):
    with pytest.warns(DataWarning, match="sensor changes from row to row"):
        read("time_s,sensor,x\n" + "".join(f"{row},acc,9.8\n{row},gyro,0\n" for row in range(40)))


def test_a_rising_temperature_is_no_time(read):
    assert list(read("time_s,T (°C)\n0,37\n1,38\n")) == ["T"]


def test_polar_flow(read):
    channels = read(
        "Name,Sport,Date,Start time,Duration,Average heart rate (bpm),\n"
        "Mare,RIDING,14-03-2024,10:00:00,00:00:03,61,\n"
        "Sample rate,Time,HR (bpm),Speed (km/h),Pace (min/km),Cadence,\n"
        "1,00:00:00,0,3.6,16:40,,\n,00:00:01,60,7.2,08:20,,\n,00:00:02,62,7.2,08:20,,\n"
    )
    assert list(channels) == ["heart_rate", "speed"]
    assert (channels["heart_rate"].times_s + channels["heart_rate"].clock_s - TEN_UTC).tolist() == [1, 2]
    assert (channels["speed"].values.tolist(), channels["speed"].unit) == (pytest.approx([1, 2, 2]), "m/s")


def test_xsens_dot_past_the_end_of_its_counter(read):
    rows = "".join(f"{row}, {(2**32 - 9000 + 8333 * row) % 2**32}, 9.8, {row}, \n" for row in range(4))
    head = "sep=,\nStartTime: ,2024-03-14_11:00:00_250 GMT+1\n\nPacketCounter,SampleTimeFine,Acc_X,Gyr_Z,\n"
    channels = read(head + rows)
    assert [(c.name, c.unit, c.sample_rate) for c in channels.values()] == [
        ("Acc_X", "m/s2", 120),
        ("Gyr_Z", "deg/s", 120),
    ]
    assert channels["Acc_X"].clock_s == TEN_UTC + 0.25


def test_a_packed_tcx_with_leading_spaces_and_no_end(read):
    point = "<Trackpoint><Time>2024-03-14T10:00:0{0}Z</Time>"
    point += "<HeartRateBpm><Value>6{0}</Value></HeartRateBpm></Trackpoint>"
    text = '   <?xml version="1.0"?><TrainingCenterDatabase xmlns="x">' + "".join(map(point.format, range(3)))
    with pytest.warns(DataWarning, match="first 3 points"):
        pulse = read(gzip.compress(text.encode()), "a.TCX.gz")["heart_rate"]
    assert (pulse.values.tolist(), pulse.clock_s) == ([60, 61, 62], TEN_UTC)


def test_edf_with_an_absurd_length_gives_what_is_there(read):
    signal = edfio.EdfSignal(np.arange(20.0), 10, label="Resp", physical_dimension="mV")
    content = bytearray(edfio.Edf([signal], starttime=datetime.time(10)).to_bytes())
    content[236:244] = b"99999999"
    with pytest.warns(DataWarning, match="cut short"):
        channel = read(bytes(content), "a.edf")["Resp"]
    np.testing.assert_allclose(channel.values, np.arange(20), atol=1e-3)
    assert (channel.sample_rate, channel.unit, channel.clock_s) == (10, "mV", 36_000)


def test_wfdb_in_an_odd_folder_and_with_an_absurd_length(tmp_path):
    (folder := tmp_path / "ward [2], é").mkdir()
    (folder / "r.dat").write_bytes(np.array([100, 200], "<i2").tobytes())
    (path := folder / "r.hea").write_text("r 1 125 2\nr.dat 16 100/mV 16 0 0 0 0 II\n")
    assert read_signals(path)["II"].values.tolist() == [1, 2]
    path.write_text(path.read_text().replace("125 2", "125 400000000"))
    with pytest.raises(UserError, match="claims 400,000,000 samples"):
        read_signals(path)


@pytest.mark.parametrize("suffix", [".edf", ".hea", ".fit", ".tcx", ".gpx", ".xlsx", ".parquet", ".csv"])
@pytest.mark.parametrize("content", [b"", b"some words\n" * 40], ids=["empty", "words"])
def test_a_file_that_is_not_what_it_is_called(read, suffix, content):
    with pytest.raises(UserError, match=f"a{suffix}"):
        read(content, f"a{suffix}")


def test_xml_entities_are_refused(read):
    with pytest.raises(UserError, match="entities"):
        read('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "a.gpx")


def test_wav_and_csv_need_no_further_library(tmp_path):
    (tmp_path / "a.csv").write_text("time_s;x\n0;1,5\n1;2\n")
    script = """
import sys
for absent in "av charset_normalizer edfio fitdecode openpyxl pyarrow scipy wfdb yaml".split():
    sys.modules[absent] = None
from pathlib import Path
from zoo.io.audio import files as audio
from zoo.io.labels import files as labels
from zoo.io.sensors import files as signals
folder = Path(sys.argv[1])
audio.write_audio(folder / "a.wav", [0.5] * 8, 8000)
print(audio.read_audio(folder / "a.wav", 8000).sum(), end=" ")
print(signals.read_signals(folder / "a.csv")["x"].values.sum())
"""
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path], text=True) == "4.0 3.5\n"
