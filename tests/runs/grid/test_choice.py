"""Budgets, data sets, margins, evaluations and the page of zoo compare, on runs with made-up scores."""

import re
import shlex
import shutil
from itertools import product
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from omegaconf import OmegaConf

from tests.bundles import SMALL_TCN, exported
from tests.pages import fits_a_phone, opened
from tests.recorder.conftest import browser, fake_microphone  # noqa: F401
from tests.runs.support import blank_figures  # noqa: F401
from tests.support import read_json, refusal, zoo
from zoo.io.files import write_json
from zoo.report.tradeoffs import pareto_front, variance_explained
from zoo.runs.grid.compare import Comparison
from zoo.runs.grid.reading import Run
from zoo.runs.grid.study import Study
from zoo.runs.single.trained import TrainedRun


def add_run(grid, val, test=0.5, cost=None, choices=(), **typed):
    run = grid / f"run #{len(list(grid.glob('*')))}"
    typed = {key.replace("_", "."): str(value) for key, value in ({"fold": 0} | typed).items()}
    config = OmegaConf.from_dotlist(["task.objective=f1", *map("{}={}".format, typed, typed.values())])
    record = {"format_version": 1, "simulated": False, "data_fingerprint": typed["fold"]}
    write_json(run / "run.json", record | {"overrides": typed, "choices": dict(choices)})
    OmegaConf.save(config, run / "config.yaml")
    costs = {"cost/bytes": cost, "cost/macs_per_s": 1e9 / cost} if cost else {}
    write_json(run / "metrics.json", {"val/f1": val, "test/f1": test} | costs)
    (run / "report.html").write_text(f"<title>{run.name}</title>")
    return run


@pytest.fixture
def grid(tmp_path):
    """Wider is better on validation, and worse on test."""
    for (width, val), fold in product({8: 0.6, 16: 0.7, 32: 0.8}.items(), range(3)):
        score = val + fold / 100 + (width == 16) * (fold - 1) / 100
        add_run(tmp_path, score, 1 - val, 1000 * width + fold, model_width=width, fold=fold)
    return tmp_path


def board_of(grid):
    return pd.read_csv(grid / "leaderboard.csv")


def test_the_best_that_fits_is_named_with_its_export(grid, capsys):
    assert zoo("compare", grid, "--budget", "bytes=20k") == 0
    verdict, command = capsys.readouterr().out.splitlines()[-2:]
    assert verdict.startswith("Best within bytes=20k: model.width=16, with a validation f1 of 0.710.")
    assert "0.100 better than the next, model.width=8 (95 % interval 0.0752 to 0.125)" in verdict
    assert "0.100 worse than the best at any cost, model.width=32" in verdict
    assert shlex.split(command) == ["Next:", "zoo", "export", f"run={grid / 'run #5'}"]
    assert board_of(grid)[["bytes", "fits"]].to_numpy().tolist() == [[32002, 0], [16002, 1], [8002, 1]]


def test_each_limit_holds_for_each_fold(grid, capsys):
    assert zoo("compare", grid, "--budget", "bytes=16001") == 0
    assert ": model.width=8," in capsys.readouterr().out
    message = refusal(capsys, "compare", grid, "--budget", "bytes=20k", "--budget", "macs_per_s=40k")
    assert "No setting fits bytes=20k, macs_per_s=40k. The least of each: bytes=8k" in message


def test_an_unknown_cost_never_fits(grid, capsys):
    add_run(grid, 0.99, model_width=1)
    assert zoo("compare", grid, "--budget", "bytes=1G") == 0
    printed = capsys.readouterr().out
    assert "1 of 4 settings have no known cost" in printed
    assert "Best within bytes=1G: model.width=32" in printed


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--budget 64k", "COST=AMOUNT"),
        ("--budget flash=64k", "is no cost"),
        ("--budget bytes=lots", "is no amount"),
        ("--budget bytes=1k --budget bytes=2k", "twice"),
    ],
)
def test_mistakes_in_a_budget(grid, options, expected, capsys):
    assert expected in refusal(capsys, "compare", grid, *options.split())


def test_the_margin_over_a_baseline_is_in_the_ranking_metric(grid, capsys):
    assert zoo("compare", grid, "--baseline", "model.width=8.0") == 0
    assert "f1 of 0.810. That is 0.200 better than the baseline, model.width=8" in capsys.readouterr().out


@pytest.mark.parametrize("key", ["data_root", "data_target"])
def test_data_sets_are_not_rivals(key, tmp_path, capsys):
    for data, width, val in (("easy", 8, 0.9), ("easy", 16, 0.8), ("hard", 8, 0.3), ("hard", 16, 0.4)):
        add_run(tmp_path, val, model_width=width, **{key: data})
    assert zoo("compare", tmp_path) == 0
    rows = board_of(tmp_path)[[key.replace("_", "."), "rank", "model.width"]].to_numpy().tolist()
    assert rows == [["easy", 1, 8], ["easy", 2, 16], ["hard", 1, 16], ["hard", 2, 8]]
    winners = re.findall(r"On data\.\w+=(\w+)\. Best: model\.width=(\d+)", capsys.readouterr().out)
    assert winners == [("easy", "8"), ("hard", "16")]
    assert "Across data sets" in (tmp_path / "comparison.html").read_text()


def test_simulated_data_sets_go_by_their_config(tmp_path):
    for experiment, data in (("a", "rate"), ("b", "dogs")):
        add_run(tmp_path, 0.5, choices={"data": data}, experiment=experiment)
    assert list(Study.read([tmp_path]).datasets()) == ["data=dogs", "data=rate"]


def test_a_debug_run_is_flagged_and_does_not_win(tmp_path, capsys):
    add_run(tmp_path, 0.9, choices={"debug": "fast"}, model_width=8)
    add_run(tmp_path, 0.5, model_width=16)
    assert zoo("compare", tmp_path) == 0
    assert board_of(tmp_path).fillna({"flag": ""})[["model.width", "flag"]].to_numpy().tolist() == [
        [16, ""],
        [8, "debug"],
    ]
    assert "1 of 2 runs had debug=fast" in capsys.readouterr().out


def test_the_first_fold_of_a_pruned_setting_does_not_win(grid, capsys):
    (add_run(grid, 0.99, model_width=4) / "pruned.txt").touch()
    (grid / "run #0" / "pruned.txt").touch()  # its other folds were trained later
    assert zoo("compare", grid) == 0
    assert board_of(grid)["model.width"].tolist() == [32, 16, 8]
    assert "a search stopped their settings early: run #9" in capsys.readouterr().out


def test_runs_need_no_folders(tmp_path):
    runs = [
        Run(
            tmp_path / name,
            {"task.objective": "f1", "model": name},
            ["model"],
            {"val/f1": val},
            False,
            *links,
        )
        for name, val, *links in (
            ("a", 0.1, "javascript:x"),
            ("b", 0.2, "https://host/b", "wandb://e/p/b:v0"),
        )
    ]
    comparison = Comparison.of(Study.of(runs), None, {}, None)
    comparison.write(tmp_path, "two")
    assert comparison.verdicts()[0][1] == "zoo export run=wandb://e/p/b:v0 out=bundle"
    page = (tmp_path / "comparison.html").read_text()
    assert 'href="https://host/b"' in page
    assert "javascript" not in page


def test_evaluations_of_a_run_and_of_a_bundle(fast_run, tmp_path, capsys):
    run = shutil.copytree(original := fast_run(*SMALL_TCN), tmp_path / "grid" / "run")
    trained = TrainedRun.open(run).own_data()
    (subject,) = trained.split.subjects("test")
    shutil.copytree(trained.root / subject, tmp_path / "other" / subject)
    other = f"data.root={tmp_path / 'other'}"
    assert zoo("evaluate", f"run={run}", other) == 0
    assert zoo("evaluate", f"run={exported(original)}", other, f"out={tmp_path / 'scores'}") == 0

    assert zoo("compare", tmp_path / "grid") == 0
    assert "as in GRID/*/evaluation-other" in capsys.readouterr().out
    assert len(board_of(tmp_path / "grid")) == 1

    assert zoo("compare", tmp_path / "scores", run / "evaluation-other") == 0
    assert "ranked on the test scores themselves" in capsys.readouterr().out
    board, score = (
        board_of(tmp_path / "scores"),
        read_json(tmp_path / "scores/metrics.json")["test/exhale/f1"],
    )
    assert board["rank"].tolist() == [1, 2]
    assert board["test"].tolist() == pytest.approx([score] * 2, abs=0.02)
    assert board["bytes"].max() == read_json(run / "metrics.json")["cost/bytes"]
    links = re.findall(r'href="([^"#]+)"', (tmp_path / "scores/comparison.html").read_text())
    assert [(tmp_path / "scores" / unquote(link)).is_file() for link in links] == [True, True]

    for folder in (tmp_path / "scores", run / "evaluation-other"):  # as an earlier release left them
        (folder / "evaluation.json").unlink()
        assert zoo("compare", folder, "--metric", "exhale/f1") == 0


def test_each_row_leads_to_its_reports(grid, browser):  # noqa: F811
    assert zoo("compare", grid, "--out", grid / "else where", "--budget", "bytes=20k") == 0
    with opened(browser, (grid / "else where/comparison.html").as_uri(), grid.as_uri()) as page:
        titles = ["Choice", "Score against cost", "What mattered", "Leaderboard"]
        assert page.locator("h2").all_inner_texts() == titles
        assert fits_a_phone(page)
        page.locator("tr").nth(2).get_by_role("link", name="1").click()
        page.wait_for_url("**/report.html")
        assert page.title() == "run #4"


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=1, max_size=12))
def test_the_pareto_front_is_what_nothing_dominates(points):
    front = [points[index] for index in pareto_front(*np.array(points).T)]
    beaten = {(c, g) for (c, g), (d, h) in product(points, points) if d <= c and h >= g and (c, g) != (d, h)}
    assert front == sorted(set(points) - beaten)


def test_only_the_axis_that_moves_the_score_explains_it():
    table = pd.DataFrame(product("abc", map(str, np.geomspace(1e-4, 1, 12))), columns=["model", "lr"])
    assert variance_explained(table["model"], table["model"].map(ord)) == 1
    assert variance_explained(table["lr"], table["model"].map(ord)) == 0
    assert variance_explained(table["lr"], np.log(table["lr"].astype(float))) > 0.9
