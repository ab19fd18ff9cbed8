"""A model is tested just by having a file in conf/experiment."""

import pandas as pd
import pytest

from tests.support import EXPERIMENTS, read_json, zoo
from zoo.models.network import Network
from zoo.runs.single.trained import TrainedRun


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_train_evaluate_export_predict(experiment, fast_run, tmp_path):
    folder = fast_run(experiment)
    run = TrainedRun.open(folder)
    metrics = read_json(folder / "metrics.json")
    for key in ("val/{}", "test/{}", "test/baseline/{}"):
        assert key.format(run.task.objective) in metrics
    assert "Simulated data" in (folder / "report.html").read_text()

    assert zoo("evaluate", f"run='{folder}'", f"out='{tmp_path}/scores'") == 0
    tested = {key: value for key, value in metrics.items() if key.startswith("test/")}
    assert read_json(tmp_path / "scores" / "metrics.json") == pytest.approx(tested)

    assert zoo("export", f"run='{folder}'", f"out='{tmp_path}/bundle'") == 0
    manifest = read_json(tmp_path / "bundle" / "bundle.json")
    assert manifest["thresholds"] == run.spec.thresholds
    if isinstance(run.model, Network):
        assert set(manifest["parity"]) == {"model.onnx", "model.torchscript"}
    raw = run.spec.task == "events" or run.spec.parameters.get("view") == "raw"
    assert (tmp_path / "bundle/pipeline.onnx").exists() == (raw and isinstance(run.model, Network))
    if not manifest["pipeline"]:
        assert "in Python." in (tmp_path / "bundle/MODEL_CARD.md").read_text()
    assert all(each["difference"] <= 1e-4 for each in manifest["parity"].values())

    data = run.own_data()
    recording = data.split.test[0]
    assert zoo("predict", tmp_path / "bundle", recording.path, "--out", tmp_path / "out") == 0
    for name, expected in run.task.predict(run.spec, run.model.graph(), data, recording).tables.items():
        (written,) = (tmp_path / "out").rglob(f"*.{name}.csv")
        pd.testing.assert_frame_equal(
            pd.read_csv(written), expected, check_dtype=False, check_index_type=False, rtol=1e-3, atol=1e-3
        )
