import pandas as pd
import pytest

from zoo.errors import DataWarning, UserError
from zoo.io.labels.files import Label
from zoo.io.sensors.files import Reading, read_signals
from zoo.io.sensors.label_column import find_label_column, read_label_column


def written(tmp_path, labels, times=None, name="collar.csv"):
    times = times or [1_700_000_000 + at / 10 for at in range(len(labels))]
    table = pd.DataFrame({"timestamp": times, "acc_x": range(len(labels)), "Activity": labels})
    path = tmp_path / name
    table.to_parquet(path) if name.endswith("parquet") else table.to_csv(path, index=False)
    return path


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["collar.csv", "collar.parquet"])
def test_runs_of_words_lie_on_the_time_axis_of_the_channels(tmp_path, name):
    path = written(tmp_path, ["walk"] * 10 + [None] * 5 + ["null"] * 5 + ["walk"] * 10, name=name)
    assert find_label_column(path) == "Activity"
    assert read_label_column(path, "activity") == [
        Label(0, 1, "walk"),
        Label(1.5, 2, "null"),
        Label(2, 3, "walk"),
    ]
    assert list(read_signals(path, Reading(label_column="activity"))) == ["acc_x"]


def test_whole_numbers_are_labels_and_a_dropout_ends_a_run(tmp_path):
    times = [1_700_000_000 + at / 10 + 60 * (at >= 20) for at in range(30)]
    path = written(tmp_path, [0] * 9 + [None] + [3] * 20, times)
    assert read_label_column(path, "activity") == [Label(0, 0.9, "0"), Label(1, 2, "3"), Label(62, 63, "3")]


def test_measurements_and_absent_columns_are_refused(tmp_path):
    path = written(tmp_path, [0.25, 0.5, 1])
    with pytest.raises(UserError, match=r"measurements such as 0\.25"):
        read_label_column(path, "activity")
    with pytest.raises(UserError, match="no label column 'gait'"):
        read_label_column(path, "gait")


def test_labels_in_single_rows_are_warned_of(tmp_path):
    with pytest.warns(DataWarning, match="fill it down"):
        read_label_column(written(tmp_path, (["walk"] + [None] * 30) * 2), "activity")
