"""Each encoder serves each starting recipe. test_every_experiment.py takes their default the whole way."""

import pytest

from tests.support import read_json, train, zoo

DEFAULTS = {"sensor_classes": "cnn", "sensor_values": "cnn", "sound_classes": "cnn"}
DEFAULTS |= {"sensor_events": "tcn", "sound_events": "tcn"}
CASES = [
    (experiment, model)
    for experiment, default in DEFAULTS.items()
    for model in ("cnn", "lstm", "tcn", "bilstm", *["forest"] * (not experiment.endswith("events")))
    if model != default
]


@pytest.mark.parametrize(("experiment", "model"), CASES)
def test_it_trains_and_exports_a_pipeline(experiment, model, tmp_path):
    small = ("model.width=8", "model.depth=2", *["data.windows_per_epoch=32"] * (model == "forest"))
    run = train(tmp_path / "run", experiment, f"model={model}", "trainer.max_epochs=1", *small)
    assert read_json(run / "metrics.json")["cost/macs_per_s"] > 0
    assert zoo("export", f"run='{run}'") == 0
    assert (run / "bundle/pipeline.onnx").is_file()
