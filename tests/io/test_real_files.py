"""Files from other programs, against the values that their sources give."""

import numpy as np
import pandas as pd
import pytest

from zoo.io.audio.files import audio_blocks, audio_info
from zoo.io.labels.files import holds_labels, read_labels
from zoo.io.sensors.files import read_signals


@pytest.fixture(scope="module")
def expected(real_data):
    table = pd.read_csv(real_data / "formats" / "expected.csv", dtype=str, keep_default_na=False)
    return table.assign(path=[real_data / "formats" / name for name in table.file])


@pytest.fixture(scope="module")
def wearables(real_data):
    return real_data / "formats" / "wearables"


def test_audio_files(expected):
    rows = expected[expected.rate != ""]
    assert len(rows) > 30
    for row in rows.itertuples():
        info = audio_info(row.path)
        assert (info.sample_rate, info.channels) == (int(row.rate), int(row.channels)), row.file
        assert info.frames == int(row.frames), row.file
        assert sum(map(len, audio_blocks(row.path, info.channels - 1))) == info.frames, row.file


def test_label_files(expected):
    rows = expected[expected.events != ""]
    assert len(rows) > 20
    for row in rows.itertuples():
        labels = read_labels(row.path)
        assert holds_labels(row.path), row.file
        assert len(labels) == int(row.events), row.file
        if labels:
            first = pytest.approx((float(row.first_onset_s), float(row.first_offset_s)), abs=1e-6)
            assert row.first_label in [a.text for a in labels if (a.start_s, a.end_s) == first], row.file


@pytest.mark.parametrize(
    ("name", "count", "mean"),
    [
        ("3173437224.tcx", 3507, 130.8),
        ("4801048867.fit", 5159, 130.3),
        ("4801048867_strava.gpx", 5159, 130.3),
    ],
)
def test_heart_rates(wearables, name, count, mean):
    pulse = read_signals(wearables / "sweatpy" / name)["heart_rate"]
    assert (len(pulse.values), pulse.sample_rate, pulse.unit) == (count, 1, "bpm")
    assert pulse.values.mean() == pytest.approx(mean, abs=0.05)


def test_a_fit_file_cut_short_is_read_up_to_there(wearables, tmp_path):
    (path := tmp_path / "a.fit").write_bytes((wearables / "sweatpy" / "4801048867.fit").read_bytes()[:9000])
    with pytest.warns(UserWarning, match="cut short"):
        pulse = read_signals(path)["heart_rate"]
    assert pulse.values[0] == 121
    assert pulse.clock_s == pd.Timestamp("2020-04-18T11:10:44Z").timestamp()


def test_edf(wearables):
    channels = read_signals(wearables / "edf_psg" / "short_psg.edf")
    assert [(c.sample_rate, len(c.values)) for c in channels.values()] == [(100, 30000)] * 3 + [(1, 300)] * 4
    assert channels["Temp rectal"].values.mean() == pytest.approx(37.2, abs=0.1)


def test_wfdb(wearables):
    channels = read_signals(wearables / "wfdb" / "v102s.hea")
    assert list(channels) == ["II", "V", "PLETH", "RESP"]
    assert {(c.sample_rate, len(c.values) + c.invalid) for c in channels.values()} == {(250, 75000)}
    assert channels["II"].values[0] == pytest.approx(-26 / 2281)  # the header's first value and gain


def test_xsens_dot(wearables):
    channel = read_signals(wearables / "xsens_dot" / "Pelvis_20210820_202113_836.csv")["FreeAcc_X"]
    assert (len(channel.values), channel.sample_rate, channel.unit) == (382, 60, "m/s2")


def test_bidmc_stamps_of_five_digits_give_back_its_grid(real_data):
    channel = read_signals(real_data / "bidmc" / "s01182" / "bidmc_01_Signals.csv.gz")["PLETH"]
    np.testing.assert_allclose(channel.times_s, np.arange(60001) / 125)
