"""The cost of whole models, budgets in training, and the two sizes that every network has."""

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from tests.runs.support import CSV, blank_figures, jobs  # noqa: F401
from tests.support import ROOT, refusal, zoo
from zoo import build
from zoo.errors import DataWarning, UserError
from zoo.runs.cost.model import cost_of
from zoo.scoring.cost import Budget, with_prefix


def cost(experiment, *overrides):
    model, data = build(experiment, "debug=fast", *overrides)
    return cost_of(model, model.task, data)


def test_overlapping_windows_cost_more_each_second_and_no_more_memory():
    apart, halves = (cost("effort_tcn", f"data.overlap={share}") for share in (0, 0.5))
    assert halves == apart | {"macs_per_s": 2 * apart["macs_per_s"]}


def test_a_live_model_costs_its_step():
    model, data = build("breath_live", "debug=fast")
    costs, parameters = cost_of(model, model.task, data), model.spec.parameters
    state_bytes, clip_bytes = 4 * parameters["state_size"], 4 * data.clip_length
    assert 2 * state_bytes < costs["peak_ram_bytes"] < 2 * state_bytes + clip_bytes


def test_a_network_that_cannot_be_counted_has_no_cost(monkeypatch):
    model, data = build("effort_tcn", "debug=fast")
    monkeypatch.setattr(model, "forward", lambda first, second: None)
    with pytest.warns(DataWarning, match="cannot be counted"):
        assert cost_of(model, model.task, data) == {}


@pytest.mark.parametrize("file", sorted((ROOT / "conf/model").glob("[!_]*.yaml")), ids=lambda file: file.stem)
def test_every_network_has_a_depth_and_a_width(file):
    def keys(name):
        config = yaml.safe_load(file.with_stem(name).read_text())
        return set(config).union(*(keys(each) for each in config.get("defaults", ()) if each != "_self_"))

    assert "lr" not in keys(file.stem) or {"depth", "width"} <= keys(file.stem)


@pytest.mark.parametrize(
    "experiment",
    [
        "effort_cnn",
        "effort_ensemble",
        "effort_mlp",
        "effort_ensemble model=feature_cnn",
        "breath_yolo",
        "breath_yolo_field",
    ],
)
def test_more_is_larger(experiment):
    small, deep, wide = (
        cost(*experiment.split(), f"model.width={width}", f"model.depth={depth}")["parameters"]
        for width, depth in ((32, 1), (32, 2), (64, 1))
    )
    assert small < min(deep, wide)
    assert wide < 10**7


def test_a_job_that_cannot_fit_is_not_trained(tmp_path, capsys):
    sweep = [each for each in CSV if "width" not in each] + ["model.width=8,256", f"out={tmp_path}"]
    assert zoo("train", "-m", *sweep, "budget.parameters=10k") == 0
    printed = capsys.readouterr().out
    assert "model.width-256  over budget  Not trained: it needs" in printed
    assert "parameters where 10,000 are allowed" in printed
    assert jobs(tmp_path) == ["model.width-8"]
    assert not (tmp_path / "model.width-256").exists()

    assert zoo("train", "-m", *sweep, "budget.parameters=20k") == 0  # a budget makes no other run
    assert "model.width-8  skipped" in capsys.readouterr().out
    assert "No job fits" in refusal(capsys, "train", "-m", *sweep, "budget.parameters=10")
    assert "is no amount" in refusal(capsys, "train", "-m", *sweep, "budget.bytes=small")
    assert "Not trained" in refusal(capsys, "train", *CSV, "budget.bytes=1k", f"out={tmp_path / 'one'}")


def test_a_forest_is_judged_once_it_has_grown(tmp_path, capsys):
    assert (
        zoo(
            "train", "experiment=effort_tree", "debug=fast", "logger=csv", "budget.bytes=9", f"out={tmp_path}"
        )
        == 0
    )
    assert "over the budget" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("typed", "amount"), [("64k", 64e3), ("64kB", 64e3), ("2M", 2e6), ("1.5KiB", 1536), (1e6, 1e6), (7, 7)]
)
def test_amounts(typed, amount):
    assert Budget.parse({"cost/bytes": typed}).limits == {"bytes": amount}


@pytest.mark.parametrize("typed", ["", "0", "-1", "2m", "1e999", "nan", True, "64kk"])
def test_what_is_no_amount(typed):
    with pytest.raises(UserError, match="no amount"):
        Budget.parse({"bytes": typed})


@given(st.integers(1, 10**12))
def test_a_printed_cost_can_be_typed(amount):
    assert Budget.parse({"bytes": with_prefix(amount)}).limits["bytes"] == pytest.approx(amount, rel=0.005)
