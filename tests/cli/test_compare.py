"""zoo compare on run folders whose scores are made up, so that the right answers are known."""

from itertools import product

import pandas as pd
import pytest
from omegaconf import OmegaConf

from tests.runs.support import blank_figures  # noqa: F401
from tests.support import refusal, zoo
from zoo.io.files import write_json
from zoo.runs.grid.leaderboard import pooled
from zoo.runs.grid.study import Study

RULES = ["pr_intersection", "min_mae"]


def add_run(grid, metrics, frontend="static", batch=8, seed=0, fold=0, untyped=None, data="data"):
    run = grid / f"run{len(list(grid.glob('*')))}"
    config = {
        "out": str(run),
        "seed": seed,
        "fold": fold,
        "frontend": {"trainable": frontend},
        "data": {"batch_size": batch, "seed": seed},
        "split": {"fold": fold},
        "model": {"width": untyped},
        "task": {"objective": "exhale/f1", "rule": RULES[0], "other_rules": RULES},
    }
    typed = {"frontend": frontend, "data.batch_size": str(batch), "seed": str(seed), "fold": str(fold)}
    record = {"format_version": 1, "simulated": False, "data_fingerprint": f"{fold}{data}"}
    write_json(run / "run.json", record | {"overrides": typed, "choices": {"frontend": frontend}})
    OmegaConf.save(config, run / "config.yaml")
    write_json(run / "metrics.json", metrics)
    return run


def f1(val, test):
    return {"val/exhale/f1": val, "test/exhale/f1": test, "test/baseline/exhale/f1": 0.1}


def read(grid, name):
    return pd.read_csv(grid / f"{name}.csv", dtype={"block": str})


@pytest.mark.parametrize(
    ("task", "metric", "label"),
    [
        ("events", "exhale/f1", "exhale/f1"),
        ("events", "exhale/median_rate_mae", "exhale/median_rate_mae (1/min)"),
        ("events", "exhale/duration_mae_s", "exhale/duration_mae_s"),
        ("rate", "half_mae", "half_mae (1/min)"),
        ("regression", "rmse", "rmse (mmol/L)"),
        ("regression", "subject/rate_runner/mae", "subject/rate_runner/mae (mmol/L)"),
        ("regression", "mape", "mape (%)"),
        ("the user's own", "mae", "mae"),
    ],
)
def test_an_axis_names_its_unit(tmp_path, task, metric, label):
    run = add_run(tmp_path, {f"test/{metric}": 1})
    write_json(
        run / "spec.json", {"task": task, "sample_rate": 1, "parameters": {"target": {"unit": "mmol/L"}}}
    )
    assert Study.read([tmp_path]).with_unit(metric) == label


def test_the_published_analysis(tmp_path, capsys):
    """`mel` lowers the error by 1 under one rule and raises it by 1 under the other; `stft` does nothing."""
    for (frontend, gain), batch, seed in product(
        {"static": 0, "mel": 1, "stft": 0}.items(), [8, 16, 32, 48, 64], range(5)
    ):
        error = 5 + batch / 8 + seed / 8
        errors = {"": error, f"{RULES[0]}/": error - gain, f"{RULES[1]}/": error + gain}
        metrics = {f"test/{rule}exhale/rate_mae": value for rule, value in errors.items()}
        add_run(tmp_path, f1(0.5, 0.5) | metrics, frontend, batch, seed)
    assert zoo("compare", tmp_path, "--baseline", "frontend=static", "--block", "data.batch_size") == 0

    assert list(read(tmp_path, "leaderboard").columns[:4]) == ["rank", "frontend", "data.batch_size", "runs"]
    effects = read(tmp_path, "effects").set_index(["variant", "rule", "block"])
    assert set(effects["metric"]) == {"exhale/rate_mae"}
    better = effects.loc["frontend=mel"].loc[RULES[0]]
    assert list(better.index) == ["8", "16", "32", "48", "64", "pooled"]
    assert better["effect"].tolist() == [-1] * 6
    assert better["p"].tolist() == pytest.approx([1 / 252] * 5 + [1 / 32], rel=1e-3)
    assert better["p_holm"].tolist() == pytest.approx([20 / 252] * 5 + [4 / 32], rel=1e-3)
    assert effects.loc["frontend=mel"].loc[RULES[1], "p"].tolist() == [1] * 6
    assert (effects.sort_index().loc["frontend=stft", "p"] > 0.5).all()
    assert "cannot fall below 0.125" in capsys.readouterr().out
    assert (tmp_path / "comparison.html").read_text().count("<img") == 3


def test_the_ranking_never_looks_at_test_scores(tmp_path):
    add_run(tmp_path, f1(0.6, 0.9) | {"val/rmse": 1, "test/rmse": 9}, "a")
    add_run(tmp_path, f1(0.7, 0.2) | {"val/rmse": 2, "test/rmse": 1}, "b")
    for options, order in (((), ["b", "a"]), (("--metric", "test/rmse"), ["a", "b"])):
        assert zoo("compare", tmp_path, *options) == 0
        assert read(tmp_path, "leaderboard")["frontend"].tolist() == order


def test_the_seeds_of_a_fold_count_once(tmp_path):
    for fold, seed in product(range(3), range(2)):
        add_run(tmp_path, f1(0.5, 0.4 + fold / 10 + (seed - 0.5) / 50), seed=seed, fold=fold)
    assert zoo("compare", tmp_path) == 0
    (row,) = read(tmp_path, "leaderboard").to_dict("records")
    reach = 4.302653 * 0.1 / 3**0.5  # t(0.975) for 2 degrees of freedom
    expected = {"runs": 6, "folds": 3, "test": 0.5, "test_low": 0.5 - reach, "test_high": 0.5 + reach}
    assert {key: row[key] for key in expected} == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("metric", "low"),
    [("f1", 0), ("rate_mae", 0), ("false_events", 0), ("accepted_max_error", 0), ("bias", -0.7937)],
)
def test_an_interval_stays_within_what_the_metric_can_be(metric, low, tmp_path):
    for fold, value in enumerate((0.0, 0.0, 0.72)):
        add_run(tmp_path, {f"test/{metric}": value}, fold=fold)
    assert pooled(Study.read([tmp_path]).runs, f"test/{metric}").low == pytest.approx(low, abs=0.002)


@pytest.mark.parametrize(("change", "axis"), [("untyped", "model.width"), ("data", "data_fingerprint")])
def test_what_changed_without_being_typed_is_an_axis_too(change, axis, tmp_path):
    for value, fold in product("ab", range(2)):
        add_run(tmp_path, f1(0.5, 0.5), fold=fold, **{change: value})
    assert zoo("compare", tmp_path) == 0
    assert list(read(tmp_path, "leaderboard").columns[:3]) == ["rank", axis, "runs"]


def test_folds_are_the_blocks_and_a_lost_job_is_no_effect(tmp_path, capsys):
    for frontend, fold in product(["static", "mel"], range(4)):
        run = add_run(tmp_path, f1(0.5, fold / 5 + (frontend == "mel") / 10), frontend, fold=fold)
    (run / "metrics.json").unlink()
    assert zoo("compare", tmp_path, "--baseline", "frontend=static") == 0
    pooled = read(tmp_path, "effects").iloc[-1]
    assert (pooled["blocks"], pooled["effect"], pooled["p"]) == pytest.approx((3, 0.1, 1 / 8))
    printed = capsys.readouterr().out
    for note in ("did not finish: run7", "Not every setting", "Too few blocks", "Too few seeds"):
        assert note in printed


def test_too_few_runs_for_any_test(tmp_path, capsys):
    for frontend in ("static", "mel"):
        add_run(tmp_path, f1(0.5, 0.5), frontend)
    assert zoo("compare", tmp_path, "--baseline", "frontend=static") == 0
    assert "Too few seeds" in capsys.readouterr().out
    assert read(tmp_path, "effects")["p"].isna().all()
    assert zoo("compare", tmp_path) == 0
    assert not (tmp_path / "effects.csv").exists()


def test_damaged_and_repeated_runs_are_left_out(tmp_path, capsys):
    add_run(tmp_path, f1(0.5, 0.5))
    add_run(tmp_path, f1(0.5, 0.5))
    for seed, (name, content) in enumerate(
        product(["metrics.json", "config.yaml", "run.json"], ["{[", "[]", ""]), 1
    ):
        (add_run(tmp_path, f1(0.5, 0.5), seed=seed) / name).write_text(content)
    assert zoo("compare", tmp_path) == 0
    assert capsys.readouterr().out.count("Left out") == 10
    assert read(tmp_path, "leaderboard")["runs"].tolist() == [1]


def test_a_users_text_stays_text(tmp_path):
    add_run(tmp_path, f1(0.5, 0.5), "=1+1")
    add_run(tmp_path, f1(0.4, 0.5), "<script>$x^$")
    assert zoo("compare", tmp_path, "--out", tmp_path / "elsewhere") == 0
    assert read(tmp_path / "elsewhere", "leaderboard")["frontend"][0] == "'=1+1"
    assert "<script>" not in (tmp_path / "elsewhere" / "comparison.html").read_text()


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--baseline fronted=static", "Did you mean frontend?"),
        ("--baseline frontend=none", "Choose from mel, static"),
        ("--baseline static", "KEY=VALUE"),
        ("--baseline frontend=static --block frontend", "under test"),
        ("--baseline frontend=static --block batch_size", "batch_size did not vary"),
        ("--block fold", "needs a --baseline"),
        ("--metric exhale/F1", "Did you mean exhale/f1?"),
    ],
)
def test_mistakes(options, expected, tmp_path, capsys):
    for frontend in ("static", "mel"):
        add_run(tmp_path, f1(0.5, 0.5), frontend)
    assert expected in refusal(capsys, "compare", tmp_path, *options.split())


def test_a_folder_without_runs(tmp_path, capsys):
    assert "holds no finished run" in refusal(capsys, "compare", tmp_path)
    assert "is not a folder" in refusal(capsys, "compare", tmp_path / "absent")
