"""A user's own loss, LightningModule and LightningDataModule, from the command line."""

import lightning
import pytest
import torch

from tests.support import read_json, refusal, train, zoo
from zoo import build, load

CODE = """
import lightning, torch, zoo

def constant_loss(logits, targets, value):
    return 0 * logits.sum() + value

class Batches(lightning.LightningDataModule):
    def __init__(self, batch_size=8):
        super().__init__()
        labels = torch.arange(48) % 3
        self.examples = list(zip(torch.randn(48, 3, 100) + labels[:, None, None], labels))
        self.batch_size = batch_size

    def train_dataloader(self):
        return torch.utils.data.DataLoader(self.examples, self.batch_size)

    val_dataloader = test_dataloader = train_dataloader

class Described(Batches):
    def spec(self):
        return zoo.Spec("classes", 25, ["x", "y", "z"], ["a", "b", "c"], parameters={"window": 100})

class Steps(lightning.LightningModule):
    def __init__(self, rate=0.1):
        super().__init__()
        self.layer, self.rate = torch.nn.Linear(3, 3), rate

    def training_step(self, batch, _):
        return torch.nn.functional.cross_entropy(self.layer(batch[0].nan_to_num().mean(2)), batch[1])

    def validation_step(self, batch, index):
        self.log("val_loss", self.training_step(batch, index))

    def test_step(self, batch, index):
        self.log("test_loss", self.training_step(batch, index))

    def configure_optimizers(self):
        return torch.optim.SGD(self.parameters(), self.rate)

class Linear(Steps):
    def forward(self, windows):
        return self.layer(windows.nan_to_num().mean(2))
"""
CONFIGS = {
    "data/batches": "_target_: own_parts.Batches",
    "data/described": "_target_: own_parts.Described",
    "model/steps": "_target_: own_parts.Steps\nrate: 0.1",
    "model/linear": "_target_: own_parts.Linear\nrate: 0.1",
    "loss/constant": "_target_: own_parts.constant_loss\nvalue: 7.0",
}
OWN = ("--config-dir", "mine")


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    (tmp_path / "own_parts.py").write_text(CODE)
    for name, text in CONFIGS.items():
        (path := tmp_path / "mine" / f"{name}.yaml").parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)


def command(*overrides):
    return ("train", *OWN, "logger=csv", "trainer.max_epochs=2", "trainer.limit_train_batches=4", *overrides)


@pytest.mark.parametrize("experiment", ["sensor_classes", "sensor_events", "sound_events"])
def test_a_loss_of_ones_own_is_the_one_that_trains(experiment, tmp_path):
    assert zoo(*command(f"experiment={experiment}", "debug=fast", "loss=constant", "out=run")) == 0
    assert ",7.0,7.0," in (tmp_path / "run/logs/metrics.csv").read_text()


def test_a_plain_module_with_a_forward_goes_the_whole_way(tmp_path):
    assert zoo(*command("experiment=sensor_classes", "model=linear", "out=run")) == 0
    assert {"test/macro_f1", "cost/macs_per_s"} <= read_json(tmp_path / "run/metrics.json").keys()
    assert zoo("export", "run=run") == 0
    assert len(load("run").predict(torch.zeros(200, 3).numpy(), 25).to_dataframe()) == 3


def test_a_plain_module_and_datamodule_make_a_grid_that_is_ranked_by_what_they_log(tmp_path, capsys):
    grid = command("-m", "data=batches", "model=steps", "model.rate=0.0,0.5", "out=grid")
    assert zoo(*grid) == 0
    still, learned = (read_json(tmp_path / f"grid/model.rate-{rate}/metrics.json") for rate in (0.0, 0.5))
    assert learned["test/loss"] < still["test/loss"]
    capsys.readouterr()
    assert zoo("compare", "grid") == 0
    table = capsys.readouterr().out
    assert table.index(" 0.5 ") < table.index(" 0.0 ")
    assert zoo(*grid) == 0
    message = refusal(capsys, "export", "run=grid/model.rate-0.5")
    assert "give it recordings(), spec(), dataset()" in message


def test_a_network_of_the_zoo_learns_from_a_datamodule_that_has_a_spec(tmp_path, capsys):
    assert "Batches has no spec()" in refusal(
        capsys, *command("experiment=sensor_classes", "data=batches", "out=run")
    )
    assert zoo(*command("experiment=sensor_classes", "data=described", "out=run")) == 0
    assert "val/loss" in read_json(tmp_path / "run/metrics.json")


def test_a_module_without_a_forward_trains_and_export_says_what_it_lacks(capsys):
    assert zoo(*command("experiment=sensor_classes", "model=steps", "out=run")) == 0
    assert "Steps has no forward()" in refusal(capsys, "export", "run=run")


@pytest.mark.parametrize(
    ("override", "message"),
    [("+model.size=3", "unexpected keyword argument 'size'"), ("optimizer=sgd", "has its own optimizer")],
)
def test_a_typed_setting_that_a_plain_module_cannot_take_is_refused(override, message, capsys):
    assert message in refusal(
        capsys, *command("experiment=sensor_classes", "model=linear", override, "out=run")
    )


@pytest.mark.filterwarnings("ignore")
def test_the_card_of_a_network_that_learned_from_ones_own_batches_says_unknown(tmp_path):
    from own_parts import Batches

    network, data = build("sensor_classes", "debug=fast")
    trainer = lightning.Trainer(max_epochs=1, logger=False, enable_progress_bar=False)
    trainer.fit(network, Batches())
    trainer.save_checkpoint("mine.ckpt")
    assert zoo("export", "run=mine.ckpt", "out=bundle") == 0
    card, manifest = (
        (tmp_path / "bundle/MODEL_CARD.md").read_text(),
        read_json(tmp_path / "bundle/bundle.json"),
    )
    assert "| train | unknown | unknown | unknown |" in card
    assert len(manifest["lineage"]["recordings"]) == len(data.split.val)
    assert "test/seen_subjects" not in manifest["metrics"]


def test_the_licence_is_the_users_to_set_and_a_child_inherits_it(fast_run, tmp_path):
    run = fast_run("sensor_classes")
    assert zoo("export", f"run='{run}'", "out=private") == 0
    assert read_json(tmp_path / "private/bundle.json")["licence"] is None
    assert "MIT" not in (tmp_path / "private/MODEL_CARD.md").read_text()
    assert zoo("export", f"run='{run}'", "licence=CC-BY-SA-4.0", "out=shared") == 0
    child = train(tmp_path / "child", "sensor_classes", "init=shared")
    assert zoo("export", f"run='{child}'", "licence=Apache-2.0") == 0
    assert read_json(child / "bundle/bundle.json")["licence"] == "Apache-2.0 AND CC-BY-SA-4.0"
