import pandas as pd
import pytest

from zoo import build
from zoo.data.simulators.exercise_test import ExerciseTestSimulator


def curves(root):
    data = build("lactate_cnn", f"data.root='{root}'", "split=no_test")[1]
    return {each.subject: data.session(each).curve for each in data.recordings()}


@pytest.mark.filterwarnings("ignore")
def test_a_shared_blood_table_is_divided_by_its_session_column(tmp_path):
    ExerciseTestSimulator(subjects=2).write(tmp_path)
    own, files = curves(tmp_path), sorted(tmp_path.glob("*/*blood.csv"))
    assert len(files) == 2
    both = pd.concat(pd.read_csv(file).assign(session_id=file.parent.name) for file in files)
    for file in files:
        file.unlink()
        both.to_csv(file.with_name("blood.csv"), index=False)
    assert curves(tmp_path) == own
    assert len(set(map(repr, own.values()))) == 2
