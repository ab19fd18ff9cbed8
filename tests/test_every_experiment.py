"""A model is tested just by having a file in conf/experiment."""

import lightning
import pandas as pd
import pytest
import torch

from tests.support import EXPERIMENTS, read_json, zoo
from zoo import build
from zoo.errors import UserError
from zoo.export.parity import Comparison, probes
from zoo.export.program import free_program
from zoo.models.network import Network
from zoo.runs.single.trained import TrainedRun
from zoo.scoring.cost import COSTS, costs_in
from zoo.scoring.direction import declaration_of

EXPORTED = set()


def check_torch_export(network, input_shape):
    """It takes seconds, so networks that differ only in their sizes share one check."""
    frontend = getattr(network, "frontend", None)
    options = [getattr(frontend, key, None) for key in ("trainable", "causal", "scaling", "db_first")]
    if (kind := (frozenset(map(type, network.modules())), *options)) in EXPORTED:
        return
    program = free_program(network, input_shape).module()
    comparison = Comparison(
        "program", lambda batch: program(torch.tensor(batch)).detach().numpy(), network.graph()
    )
    comparison.check_outputs(probes([], input_shape, network.free_length))
    EXPORTED.add(kind)


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_train_evaluate_export_predict(experiment, fast_run, tmp_path):
    folder = fast_run(experiment)
    run = TrainedRun.open(folder)
    metrics = read_json(folder / "metrics.json")
    for key in ("val/{}", "test/{}", "test/baseline/{}"):
        assert key.format(run.task.objective) in metrics
    assert [key for key in metrics if not declaration_of(key)] == []
    costs = costs_in(metrics)
    assert costs.keys() == COSTS.keys()
    assert min(costs.values()) > 0
    assert costs["bytes"] >= 4 * costs["parameters"]
    assert "Simulated data" in (folder / "report.html").read_text()

    assert zoo("evaluate", f"run='{folder}'", f"out='{tmp_path}/scores'") == 0
    tested = {key: value for key, value in metrics.items() if key.startswith("test/")}
    assert read_json(tmp_path / "scores" / "metrics.json") == pytest.approx(tested)

    assert zoo("export", f"run='{folder}'", f"out='{tmp_path}/bundle'") == 0
    manifest = read_json(tmp_path / "bundle" / "bundle.json")
    assert manifest["thresholds"] == run.spec.thresholds
    if isinstance(run.model, Network):
        assert set(manifest["parity"]) == {"model.onnx", "model.torchscript"}
        check_torch_export(run.model, manifest["input_shape"])
    raw = run.spec.task in ("events", "classes", "values") or run.spec.parameters.get("view") == "raw"
    assert (tmp_path / "bundle/pipeline.onnx").exists() == (raw and run.model.graph() is not None)
    if not manifest["pipeline"]:
        assert "in Python." in (tmp_path / "bundle/MODEL_CARD.md").read_text()
    assert all(each["difference"] <= 1e-4 for each in manifest["parity"].values())

    data = run.own_data()
    recording = data.split.test[0]
    assert zoo("predict", tmp_path / "bundle", recording.path, "--out", tmp_path / "out") == 0
    tables = run.task.predict(run.spec, run.model.graph(), data, recording).tables
    # So short a training may find no event. tests/export compares those of a longer one.
    assert run.spec.task == "events" or any(map(len, tables.values()))
    for name, expected in tables.items():
        (written,) = (tmp_path / "out").rglob(f"*.{name}.csv")
        pd.testing.assert_frame_equal(
            pd.read_csv(written), expected, check_dtype=False, check_index_type=False, rtol=1e-3, atol=1e-3
        )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_in_a_trainer_of_the_users_own(experiment, fast_run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if not (fast_run(experiment) / "best.ckpt").exists():
        with pytest.raises(UserError, match=r"no network.*zoo\.train"):
            build(experiment, "debug=fast")
        return
    model, data = build(experiment, "debug=fast")
    trainer = lightning.Trainer(
        max_epochs=1,
        limit_train_batches=1,
        limit_val_batches=1,
        limit_test_batches=1,
        limit_predict_batches=1,
    )
    objective = model.task.objective
    (scores,) = trainer.test(model, data, verbose=False)  # first, as what it caches must not spoil a fit
    assert {f"test/{objective}", f"test/baseline/{objective}", "test/loss"} <= scores.keys()
    trainer.fit(model, data)
    assert {"train/loss", "val/loss", f"val/{objective}"} <= trainer.callback_metrics.keys()

    loaded = type(model).load_from_checkpoint(trainer.checkpoint_callback.best_model_path)
    torch.testing.assert_close(loaded.state_dict(), model.state_dict())
    (prediction,) = trainer.predict(loaded, data)
    assert prediction.pop("recording") == data.split.test[0].name
    assert prediction
    assert all(isinstance(table, pd.DataFrame) for table in prediction.values())
