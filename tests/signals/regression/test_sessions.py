import numpy as np
import pandas as pd
import pytest

from zoo.data.regression.blood import read_blood
from zoo.errors import DataWarning, UserError
from zoo.io.sensors.files import Reading
from zoo.signals.regression.sensors import channels_of
from zoo.signals.regression.session_files import session_files, sessions_among
from zoo.signals.regression.sessions import read_session
from zoo.signals.regression.windows import Windowing, shared_span

pytestmark = pytest.mark.filterwarnings("error::zoo.errors.DataWarning")
NEEDED = channels_of(["limb", "heart_rate"])
START = pd.Timestamp("2024-05-01 23:59:50")


def timed(seconds, clock):
    if not clock:
        return {"time_s": seconds}
    return {"time": (START + pd.to_timedelta(seconds, "s")).strftime(clock)}


def write_session(folder, limb_clock=None, monitor_clock=None, monitor_start_s=0, limit=np.inf):
    """On the limb's clock, heart rate is 100 plus the time."""
    times_s, seconds = np.arange(3000) / 50, np.arange(monitor_start_s, 60)
    swing = (300 * np.sin(5 * times_s)).clip(-limit, limit)
    gyro = {f"Gyr {axis} (deg/s)": swing for axis in "XYZ"}
    pd.DataFrame(timed(times_s, limb_clock) | gyro).to_csv(folder / "a_limb.csv", index=False)
    own_s = seconds if monitor_clock else seconds - monitor_start_s
    trace = pd.DataFrame(timed(own_s, monitor_clock) | {"HR": 100 + seconds})
    trace.to_csv(folder / "A heart-rate.CSV", index=False)
    return folder / "a_limb.csv"


def assert_aligned(path):
    trace = read_session(path, NEEDED, Reading()).channels["heart_rate"]
    assert trace.values == pytest.approx(100 + trace.times_s)


def test_files_are_grouped_by_prefix_and_any_of_them_names_the_session(tmp_path):
    names = ["limb.csv", "sacrum.csv", "d2_limb.csv.gz", "d2_heart_rate.tcx", "d2_blood.csv", "climb.csv"]
    for name in names:
        (tmp_path / name).touch()
    sessions = sessions_among(tmp_path / name for name in names)
    assert [path.name for path in sessions] == ["sacrum.csv", "d2_limb.csv.gz", "climb.csv"]
    assert list(session_files(tmp_path / "d2_blood.csv")) == ["limb", "heart_rate", "blood"]
    (tmp_path / "d2_limb.csv").touch()
    with pytest.raises(UserError, match="the same place"):
        session_files(tmp_path / "d2_blood.csv")


def test_channels_come_in_the_units_of_the_models(tmp_path):
    channels = read_session(write_session(tmp_path), NEEDED, Reading()).channels
    assert channels["limb_gyro_z"].values.max() == pytest.approx(np.radians(300), rel=1e-4)


@pytest.mark.parametrize("monitor_clock", ["%Y-%m-%d %H:%M:%S", "%H:%M:%S"])
@pytest.mark.parametrize("monitor_start_s", [-20, 15])
def test_clock_times_align_the_files_even_across_midnight(tmp_path, monitor_clock, monitor_start_s):
    assert_aligned(write_session(tmp_path, "%Y-%m-%d %H:%M:%S.%f", monitor_clock, monitor_start_s))


def test_a_stated_offset_aligns_files_without_clocks(tmp_path):
    (tmp_path / "a_clocks.csv").write_text("part,offset_s\nheart_rate,-20\n")
    assert_aligned(write_session(tmp_path, monitor_start_s=-20))


def test_one_clock_alone_is_warned_of(tmp_path):
    with pytest.warns(DataWarning, match="taken to start together"):
        assert_aligned(write_session(tmp_path, monitor_clock="%H:%M:%S"))


def test_files_that_do_not_overlap_are_refused(tmp_path):
    (tmp_path / "a_clocks.csv").write_text("part,offset_s\nheart_rate,3600\n")
    channels = read_session(write_session(tmp_path), NEEDED, Reading()).channels
    with pytest.raises(UserError, match=r"heart_rate 3600.0 to 3659.0 s.*clocks.csv"):
        shared_span(channels, NEEDED, Windowing(50), "a")


def test_clipping_is_warned_of(tmp_path):
    with pytest.warns(DataWarning, match=r"a_limb.csv: Gyr . is clipped"):
        read_session(write_session(tmp_path, limit=290), NEEDED, Reading())


def test_a_missing_sensor_is_named(tmp_path):
    with pytest.raises(UserError, match=r"no channel sacrum_acc_x.*_sacrum\.csv"):
        read_session(write_session(tmp_path), channels_of(["sacrum"]), Reading())


def blood_of(folder, text, *clocks):
    (folder / "a_blood.csv").write_text(text)
    session = read_session(write_session(folder, *clocks), NEEDED, Reading())
    return read_blood(folder / "a_blood.csv", session, Reading())


@pytest.mark.parametrize(
    ("text", "clocks"),
    [
        ("time_s,stage,lactate\n20,Rest,0.5\n40,step 1,2\n", ()),
        ("Time (min);Stage;Lactate (mg/dL)\n0,3333334;rest;4,504\n0,6666667;1;18,016\n", ()),
        ("time,stage,lactate\n00:00:20,rest,0.5\n00:00:40,canter,2\n00:00:50,step 2,\n", ()),
        ("time,stage,lactate\n00:00:10,rest,0.5\n00:00:30,step,2\n", ("%H:%M:%S.%f", "%H:%M:%S")),
    ],
)
def test_blood_samples_get_the_heart_rate_before_them(tmp_path, text, clocks):
    blood = blood_of(tmp_path, text, *clocks)
    assert blood.time_s.tolist() == pytest.approx([20, 40])
    assert blood.lactate_mmol_l.tolist() == pytest.approx([0.5, 2])
    assert blood.heart_rate_bpm.tolist() == pytest.approx([115, 135], abs=0.51)
    assert blood.step.tolist() == [False, True]


def test_a_noted_heart_rate_wins_and_a_sample_without_any_is_warned_of(tmp_path):
    with pytest.warns(DataWarning, match="sample at '900'"):
        blood = blood_of(tmp_path, "time_s,stage,lactate,heart_rate\n20,1,2,180\n900,2,3,\n")
    assert blood.heart_rate_bpm.tolist() == pytest.approx([180, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("time_s,stage,lactate\n20,recovry,1\n", "'recovry'"),
        ("time_s,lactate\n20,1\n", "has no stage"),
        ("time_s,stage,lactate\n20,rest,low\n", "'low'"),
    ],
)
def test_mistakes_in_the_blood_file_are_named(tmp_path, text, complaint):
    with pytest.raises(UserError, match=f"a_blood.csv.*{complaint}"):
        blood_of(tmp_path, text)
