"""zoo export 'run=[a,b]'"""

import numpy as np
import pytest
import torch

import zoo as package
from tests.runs.support import blank_figures  # noqa: F401
from tests.support import read_json, refusal, zoo
from zoo.data.lineage import Lineage
from zoo.errors import DataWarning
from zoo.models.ensemble import Ensemble
from zoo.runs.cost.model import cost_of
from zoo.runs.single.trained import TrainedRun

SMALL = ("effort_tcn", "model.width=8", "model.depth=1")


def listed(*runs):
    return f"run=[{','.join(map(str, runs))}]"


def ensemble_of(out, *runs):
    assert zoo("export", listed(*runs), f"out={out}", "torchscript=false") == 0
    return read_json(out / "bundle.json"), (out / "MODEL_CARD.md").read_text()


def test_seeds_are_averaged_and_tested_together(fast_run, tmp_path):
    runs = [fast_run(*SMALL), fast_run(*SMALL, "seed=1")]
    manifest, card = ensemble_of(tmp_path / "both", *runs)
    members, predictor = [TrainedRun.open(run) for run in runs], package.load(tmp_path / "both")
    batch = np.random.default_rng(0).normal(size=(3, *manifest["input_shape"])).astype(np.float32)
    first, second = (member.model.graph()(batch) for member in members)
    assert np.abs(first - second).max() > 0.01
    np.testing.assert_allclose(predictor.graph(batch), (first + second) / 2, rtol=1e-4)

    data = members[0].own_data()
    scores = members[0].task.assess(predictor.spec, predictor.graph, data, data.split.test).metrics
    assert manifest["metrics"]["test/mape"] == pytest.approx(scores["mape"], rel=1e-3)
    assert manifest["metrics"]["test/seen_subjects"] == 0
    assert "the mean of 2 networks" in card
    assert "had no part in training" in card


def test_folds_claim_no_score_of_their_own(fast_run, tmp_path, capsys):
    runs = [fast_run(*SMALL), fast_run(*SMALL, "fold=1")]
    manifest, card = ensemble_of(tmp_path / "both", *runs)
    own_scores = [read_json(run / "metrics.json")["test/mape"] for run in runs]
    assert manifest["metrics"] == {}
    assert manifest["data"]["split"]["test"]["recordings"] == 0
    assert manifest["cross_validation"]["metrics"]["test/mape"]["mean"] == pytest.approx(np.mean(own_scores))
    assert "no score of its own" in card
    assert "These weights" not in card

    data = TrainedRun.open(runs[0]).own_data()
    lineage = Lineage.from_json(manifest["lineage"], tmp_path)
    with pytest.warns(DataWarning, match="flatter"):
        lineage.exposure_of_test(data.split).warn()

    assert zoo("export", f"run={tmp_path / 'both'}", f"out={tmp_path / 'again'}", "torchscript=false") == 0
    assert "no score of its own" in (tmp_path / "again/MODEL_CARD.md").read_text()
    assert "is an ensemble" in refusal(capsys, "train", f"init={tmp_path / 'both'}", f"out={tmp_path / 'x'}")


def test_what_makes_no_ensemble(fast_run, tmp_path, capsys):
    run, out = fast_run(*SMALL), f"out={tmp_path / 'bundle'}"
    other, tree = fast_run("effort_tcn"), fast_run("effort_tree")
    assert "two or more different" in refusal(capsys, "export", listed(run, run), out)
    assert "out=" in refusal(capsys, "export", listed(run, other))
    assert "has model.depth=3" in refusal(capsys, "export", listed(run, other), out)
    assert "is no network" in refusal(capsys, "export", listed(tree, run), out)
    assert "not a run folder" in refusal(capsys, "export", listed(run, tmp_path / "no such (run)"), out)
    assert not (tmp_path / "bundle").exists()


def test_live_members_each_keep_their_state():
    (first, data), (second, _) = (package.build("breath_live", "debug=fast", f"seed={n}") for n in (0, 1))
    both = Ensemble(first.spec, [first, second]).eval()
    core, state = first.spec.parameters["clip"]["core"], torch.zeros(1, both.spec.parameters["state_size"])
    states = list(state.chunk(2, 1))
    for samples in torch.randn(3, 1, core, generator=torch.Generator().manual_seed(0)):
        frames, state = both.step(samples, state)
        alone, states = zip(
            *map(lambda member, own: member.step(samples, own), both.members, states), strict=True
        )
        torch.testing.assert_close(frames, (alone[0] + alone[1]) / 2)
    assert cost_of(both, first.task, data)["macs_per_s"] == 2 * cost_of(first, first.task, data)["macs_per_s"]
