import pytest
import torch
from omegaconf import OmegaConf

from tests.support import refusal, zoo


@pytest.fixture(scope="module")
def parent(fast_run, tmp_path_factory):
    run, bundle = fast_run("breath_bilstm"), tmp_path_factory.mktemp("parent") / "bundle"
    assert zoo("export", f"run='{run}'", f"out='{bundle}'", "torchscript=false") == 0
    return run, bundle


def test_init_takes_the_experiment_the_weights_and_a_gentler_rate(parent, tmp_path):
    run, bundle = parent
    assert zoo("train", f"init='{bundle}'", "debug=fast", "logger=csv", "seed=5", f"out='{tmp_path}'") == 0
    config, own = (OmegaConf.load(folder / "config.yaml") for folder in (tmp_path, run))
    assert (config.name, config.model.lr) == ("breath_bilstm", pytest.approx(own.model.lr / 5))
    tuned, start = (torch.load(f / "best.ckpt", weights_only=True)["state_dict"] for f in (tmp_path, run))
    assert 0 < (tuned["head.weight"] - start["head.weight"]).abs().max() < 0.01  # fresh ones differ by 0.2


@pytest.mark.parametrize(
    ("override", "words"), [("data.sample_rate=8000", "sample_rate 16000"), ("model.width=8", "does not fit")]
)
def test_weights_that_do_not_fit_are_refused(parent, tmp_path, capsys, override, words):
    assert words in refusal(
        capsys, "train", f"init='{parent[1]}'", "debug=fast", override, f"out='{tmp_path}'"
    )
