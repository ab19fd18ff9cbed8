"""search=optuna: its objectives, and the trials that it stops."""

import pytest
import yaml

from tests.runs.support import blank_figures, history, jobs, snapshot  # noqa: F401
from tests.support import read_json, refusal, zoo
from zoo.runs.grid.halving import Halving, SearchSettings, Trial

pytest.importorskip("optuna")

SMALL = ("experiment=effort_tcn", "debug=fast", "logger=csv", "model.width=8", "model.depth=1")
SEARCH = ("train", "search=optuna", "hydra/sweeper/sampler=grid", *SMALL)


def results_in(folder):
    return yaml.safe_load((folder / "optimization_results.yaml").read_text())


def test_hopeless_trials_stop_early_and_can_still_be_finished(tmp_path, capsys):
    rates = "model.lr=1e-9,2e-9,0.03"
    settings = (rates, "trainer.max_epochs=4", "search.reduction_factor=2", "fold=0,1", f"out={tmp_path}")
    assert zoo(*SEARCH, *settings) == 0
    cut = [path.parent for path in tmp_path.glob("*/pruned.txt") if path.parent.name not in jobs(tmp_path)]
    assert cut
    assert [len(history(run)) for run in cut] == [1] * len(cut)
    assert not any((run / "error.txt").exists() for run in cut)
    assert results_in(tmp_path)["best_params"] == {"model.lr": 0.03}

    before = [snapshot(run / "logs") for run in tmp_path.glob("fold*")]
    capsys.readouterr()
    assert zoo(*SEARCH, *settings) == 0
    assert " epoch " not in capsys.readouterr().out
    assert [snapshot(run / "logs") for run in tmp_path.glob("fold*")] == before
    assert zoo("compare", tmp_path) == 0
    assert "a search stopped them in their first epochs" in capsys.readouterr().out

    same = ("train", *SMALL, "trainer.max_epochs=4", "model.lr=" + cut[0].name.partition("model.lr-")[2])
    assert zoo(*same, f"out={cut[0]}") == 0
    assert "epoch 1/4" not in capsys.readouterr().out
    assert zoo(*same, f"out={tmp_path / 'unbroken'}") == 0
    assert read_json(cut[0] / "metrics.json") == read_json(tmp_path / "unbroken/metrics.json")


def test_score_and_cost_together_within_a_budget(tmp_path, capsys):
    settings = ("model.width=4,16,512", "search.cost=bytes", "budget.bytes=100k", f"out={tmp_path}")
    assert zoo(*SEARCH, *settings) == 0
    assert "model.width-512  over budget" in capsys.readouterr().out
    metrics = {width: read_json(tmp_path / f"model.width-{width}/metrics.json") for width in (4, 16)}
    values = {width: [each["val/mape"], each["cost/bytes"]] for width, each in metrics.items()}
    front = [4] if values[4][0] <= values[16][0] else [4, 16]
    found = {each["params"]["model.width"]: each["values"] for each in results_in(tmp_path)["solutions"]}
    assert found == {width: values[width] for width in front}


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("search.cost=flash", "is no cost"),
        ("search.reduction_factor=1", "above 1"),
        ("search.first_rung=2", "no share"),
        ("+search.rungs=2", "Its keys are"),
        ("model.lr=interval(0.1,0.2)", "cannot list"),
    ],
)
def test_mistakes(setting, expected, tmp_path, capsys):
    assert expected in refusal(capsys, *SEARCH, "model.depth=1,2", setting, f"out={tmp_path}")


def stops(score, rivals, runs=1, cost=None, higher=True, **settings):
    earlier = [Trial("", {runs: value}, own_cost) for value, own_cost in rivals]
    halving = Halving(SearchSettings(**settings), Trial("", cost=cost), earlier, "val/f1", higher, 8)
    return halving.stops_after(runs, score)


def test_the_best_third_goes_on():
    five = [(score, None) for score in (1, 2, 3, 4, 5)]
    assert [stops(score, five) for score in (3.5, 4, 4.5, 6)] == [True, False, False, False]
    assert [stops(score, five, higher=False) for score in (1.5, 2.5)] == [False, True]
    assert [stops(0, five, runs) for runs in (1, 2, 3, 4)] == [True, True, False, True]
    assert not stops(0, five[:1])
    assert not stops(0, five, prune=False)


def test_a_small_model_is_not_stopped_for_trailing_large_ones():
    large = [(score, 100) for score in (1, 2, 3)]
    assert [stops(0, large, cost=cost) for cost in (10, 100)] == [False, True]
