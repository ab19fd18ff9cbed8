import json
import shutil

import pytest
from omegaconf import OmegaConf

from tests.bundles import SMALL_TCN, exported
from tests.support import read_json, refusal, zoo
from zoo.errors import DataWarning, UserError
from zoo.export.folds import pool_folds
from zoo.runs.recipe import recipe_of
from zoo.runs.single.folder import RunFolder


@pytest.fixture
def run(fast_run):
    return fast_run(*SMALL_TCN)


def add_folds(grid, run, scores, **model):
    """Copies of one run's records, with scores whose mean and interval are known."""
    for fold, score in enumerate(scores):
        folder = grid / f"{model}{fold}"
        shutil.copytree(run, folder, ignore=shutil.ignore_patterns("*.ckpt", "predictions", "*.html"))
        config = OmegaConf.merge(
            RunFolder(run).config(), {"fold": fold, "split": {"fold": fold}, "model": model}
        )
        OmegaConf.save(config, folder / "config.yaml")
        metrics = {"test/exhale/f1": score, "test/baseline/exhale/f1": 0.25, "val/exhale/f1": 1}
        (folder / "metrics.json").write_text(json.dumps(metrics))


def test_the_card_pools_the_folds_of_its_own_recipe(run, tmp_path):
    add_folds(tmp_path / "grid", run, [0.4, 0.5, 0.6])
    add_folds(tmp_path / "grid", run, [0.1, 0.1, 0.1], depth=2)
    options = [f"out='{tmp_path}/bundle'", f"cross_validation='{tmp_path}/grid'", "torchscript=false"]
    assert zoo("export", f"run='{exported(run)}'", *options) == 0
    pooled = read_json(tmp_path / "bundle/bundle.json")["cross_validation"]
    assert pooled["folds"] == 3
    assert pooled["metrics"]["test/exhale/f1"] == pytest.approx(
        {"mean": 0.5, "low": 0.2516, "high": 0.7484}, abs=1e-4
    )
    card = (tmp_path / "bundle/MODEL_CARD.md").read_text()
    assert "| exhale/f1 | 0.500 (0.252 to 0.748) | 0.250 (0.250 to 0.250) |" in card


def test_folds_with_other_settings_are_declared_or_refused(run, tmp_path):
    recipe = recipe_of(RunFolder(run).config())
    add_folds(tmp_path, run, [0.7, 0.8], depth=2)
    with pytest.warns(DataWarning, match=r"model\.depth=2"):
        assert pool_folds(tmp_path, recipe, simulated=True)["differences"] == ["model.depth=2"]
    with pytest.raises(UserError, match="no tested runs"):
        pool_folds(tmp_path, recipe, simulated=False)
    add_folds(tmp_path, run, [0.7, 0.8], depth=3)
    with pytest.raises(UserError, match="no tested runs"):
        pool_folds(tmp_path, recipe, simulated=True)


def test_one_fold_is_no_cross_validation(run, tmp_path, capsys):
    options = [f"out='{tmp_path}'", f"cross_validation='{run}'"]
    assert "one fold" in refusal(capsys, "export", f"run='{exported(run)}'", *options)
