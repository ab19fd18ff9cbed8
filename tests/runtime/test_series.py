import pandas as pd
import pytest
from matplotlib import pyplot

from zoo.errors import UserError
from zoo.runtime.prediction import Prediction
from zoo.runtime.series import curves_of, intervals_of

# No task of the zoo gives tables of these names.
TABLES = {
    "windows": pd.DataFrame(
        [(0, 4, "walk", 0.9, 0.9, 0.1), (4, 8, "rest", 0.7, 0.3, 0.7)],
        columns=["start_s", "end_s", "label", "confidence", "p_walk", "p_rest"],
    ),
    "bouts": pd.DataFrame({"start_s": [0.0, 6.0], "end_s": [6.0, 8.0], "label": ["walk", "rest"]}),
    "gait": pd.DataFrame(
        [(2, 90, 80, 100, 1.5, 1, 2), (6, 10, 0, 20, 0.5, 0, 1)],
        columns=[
            *("time_s", "cadence", "cadence_low", "cadence_high"),
            *("speed_m_s", "speed_m_s_low", "speed_m_s_high"),
        ],
    ),
    "reached": pd.DataFrame({"cadence": [50.0, 200.0], "time_s": [2.0, None]}),
    "budget": pd.DataFrame({"label": ["walk", "rest"], "share": [0.75, 0.25]}),
}


def test_tables_are_told_apart_by_their_columns():
    assert list(intervals_of(TABLES)) == ["bouts"]
    probability, cadence, speed = curves_of(TABLES)
    assert probability.rows[["time_s", "label", "value"]].to_numpy().tolist() == [
        [2, "walk", 0.9],
        [6, "walk", 0.3],
        [2, "rest", 0.1],
        [6, "rest", 0.7],
    ]
    assert (cadence.rows.high.tolist(), speed.rows.high.tolist()) == ([100, 20], [2, 1])
    assert (cadence.levels, speed.levels) == (((50, 2), (200, None)), ())


@pytest.mark.parametrize("rows", [2, 0])
def test_any_tasks_prediction_is_plotted(rows):
    figure = Prediction({name: table[:rows] for name, table in TABLES.items()}).plot()
    assert [axes.get_ylabel() for axes in figure.axes[1:]] == ["probability", "cadence", "speed (m/s)"]
    assert len(figure.axes[0].patches) == rows
    pyplot.close(figure)


def test_tables_without_times_are_not_plotted():
    with pytest.raises(UserError, match="has times"):
        Prediction({"budget": TABLES["budget"]}).plot()
