"""Every front-end with every audio network."""

import pytest
import torch

from tests.support import ROOT
from zoo.cli.hydra_app import HydraCommand
from zoo.cli.train.implied import with_implied
from zoo.data.events.clips import ClipBatch
from zoo.errors import UserError
from zoo.runs.build import build_model
from zoo.runtime.spec import Spec

FRONTENDS = sorted(path.stem for path in (ROOT / "conf/frontend").glob("[!_]*.yaml"))
AUDIO = torch.randn(2, 20_480, generator=torch.Generator().manual_seed(0)) / 10
SPEC = Spec("events", 8000, ["audio"], ["inhale", "exhale"], parameters={"periodic": True})
NETWORKS = [
    "experiment=breath_tcn",
    "experiment=breath_tcn_causal ~frontend.scaling",
    "experiment=breath_tcn_field",
    "experiment=breath_bilstm",
    "experiment=breath_yolo",
    "experiment=breath_yolo_field",
    "experiment=cough_tcn_field",
    "experiment=cough_tcn model=frame_bilstm",
    "experiment=cough_tcn model=frame_conv_tcn",
]


def built(*overrides):
    return build_model(with_implied(HydraCommand.parse("train", overrides)).first_config(), SPEC)


@pytest.mark.parametrize("frontend", FRONTENDS)
@pytest.mark.parametrize("network", NETWORKS)
def test_it_learns_and_predicts(network, frontend):
    clip = ("model.clip_s=2.56", "model.before_s=0.32", "model.after_s=0.32")
    model = built(*network.split(), f"frontend={frontend}", *clip)
    model.frontend.thaw()
    model.loss(ClipBatch(AUDIO, torch.tensor([[0, 1, 0.5, 1.2], [1, 0, 1.0, 2.0]]))).backward()
    gradients = [each.grad for each in model.frontend.parameters()]
    assert bool(gradients) == (frontend != "static")
    assert all(each.isfinite().all() and each.any() for each in gradients)
    assert model.eval()(AUDIO).isfinite().all()


@pytest.mark.parametrize("frontend", sorted({*FRONTENDS} - {"adaptive_mel"}))
def test_a_live_network_says_which_front_end_it_needs(frontend):
    with pytest.raises(UserError, match="frontend=adaptive_mel"):
        built("experiment=breath_live", f"frontend={frontend}", "~frontend.causal")


def test_a_key_of_another_front_end_is_refused_with_the_remedy():
    with pytest.raises(UserError, match=r"add: '~frontend\.db_first' '~frontend\.scaling'$"):
        built("experiment=breath_yolo_paper", "frontend=adaptive_mel")


def test_the_settings_that_the_front_ends_share_act_in_both():
    plain, flat, narrow = (
        built("experiment=breath_tcn", "frontend=adaptive_mel", each).frontend
        for each in ("frontend.flatten=0.2", "frontend.flatten=0.9", "frontend.range_db=40")
    )
    assert [each.described()["evening_out"][0] for each in (plain, flat)] == pytest.approx([0.2, 0.9])
    usual = built("experiment=breath_tcn", "frontend=adaptive_mel").frontend
    torch.testing.assert_close(narrow(AUDIO), 2 * usual(AUDIO))


@pytest.mark.parametrize("frontend", ["trainable_mel", "adaptive_mel"])
def test_loaded_weights_say_whether_the_front_end_has_thawed(frontend):
    learned, fresh = (built("experiment=breath_tcn", f"frontend={frontend}").frontend for _ in range(2))
    frozen = {name: value.clone() for name, value in fresh.state_dict().items()}
    learned.thaw()
    for parameter in learned.parameters():
        parameter.data += 0.01
    fresh.load_state_dict(learned.state_dict())
    torch.testing.assert_close(
        torch.export.export(fresh, (AUDIO,)).module()(AUDIO), learned(AUDIO), atol=1e-4, rtol=0
    )
    assert not torch.equal(fresh(AUDIO), learned(AUDIO, static=True))
    fresh.load_state_dict(learned.state_dict() | {"thawed": frozen["thawed"]})
    assert torch.equal(fresh(AUDIO), learned(AUDIO, static=True))
