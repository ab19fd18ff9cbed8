"""`zoo.build` and `zoo.train`, as a script uses them."""

import shutil
import subprocess
import sys

import lightning
import pytest
import torch
from hydra import compose, initialize_config_dir
from lightning.pytorch.callbacks import EarlyStopping, ModelCheckpoint

import zoo as package
from tests.runs.support import TINY, blank_figures  # noqa: F401
from tests.support import ROOT, read_json, refusal, zoo
from zoo.data.events.module import AudioData
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.errors import UserError
from zoo.models.network import Network

pytestmark = pytest.mark.filterwarnings("ignore")
SMALL = [each for each in TINY if not each.startswith("trainer.")]
FEW = {"limit_train_batches": 3, "enable_progress_bar": False}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class FirstBatches(lightning.Callback):
    def __init__(self):
        self.sums = []

    def on_train_batch_start(self, trainer, module, batch, index):
        self.sums += [float(batch[0].abs().sum())] * (index == 0)


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    BreathingSimulator(subjects=5, takes=1, duration_s=8, rates_per_min=(30, 50)).write(folder / "data")
    model, data = package.build("breath_tcn", *SMALL, f"data.root={folder / 'data'}", "model.lr=0.03")
    trainer = lightning.Trainer(max_epochs=2, limit_train_batches=15, default_root_dir=folder)
    trainer.fit(model, data)
    return folder, trainer.checkpoint_callback.best_model_path, trainer.test(model, data)[0], model.spec


def test_each_epoch_is_fresh_and_a_resumed_one_is_the_same():
    def fit(epochs, **resume):
        trainer = lightning.Trainer(max_epochs=epochs, callbacks=[seen := FirstBatches()], **FEW)
        trainer.fit(*package.build("breath_tcn", *SMALL), **resume)
        return seen.sums, trainer.checkpoint_callback.best_model_path

    (unbroken, _), (first, checkpoint) = fit(5), fit(1)
    assert len(set(unbroken)) == 5
    assert first + fit(5, ckpt_path=checkpoint)[0] == unbroken  # also past the end of the first schedule


def test_a_loop_of_ones_own_meets_fresh_data_too():
    loader = package.build("breath_tcn", *SMALL)[1].train_dataloader()
    assert isinstance(loader, torch.utils.data.DataLoader)
    assert len({float(next(iter(loader))[0].abs().sum()) for _ in range(3)}) == 3


def test_overfit_batches_repeats_its_batches():
    trainer = lightning.Trainer(max_epochs=2, overfit_batches=1, callbacks=[seen := FirstBatches()])
    trainer.fit(*package.build("breath_tcn", *SMALL))
    assert seen.sums[0] == seen.sums[1]


def test_setup_divides_the_subjects(trained):
    options = {"classes": ["inhale", "exhale"], "periodic": True, "sample_rate": 8000, "clip_s": 2}
    data = AudioData(root=trained[0] / "data", simulator=None, batch_size=2, **options)
    data.setup("fit")
    assert [len(data.split.subjects(part)) for part in ("train", "val", "test")] == [3, 1, 1]


def test_three_epochs_on_real_breaths(real_data):
    model, data = package.build("breath_tcn", f"data.root={real_data / 'breath'}")
    trainer = lightning.Trainer(max_epochs=3)
    trainer.fit(model, data)
    assert trainer.test(model, data)[0]["test/exhale/f1"] > 0.5


def test_lightnings_callbacks_can_follow_the_objective_and_replace_ours():
    mine = [EarlyStopping("val/exhale/f1", mode="max", patience=9), ModelCheckpoint(monitor="val/exhale/f1")]
    trainer = lightning.Trainer(max_epochs=1, callbacks=mine, **FEW)
    trainer.fit(*package.build("breath_tcn", *SMALL, "model.patience=1", "callbacks=weight_averaging"))
    assert trainer.early_stopping_callbacks == mine[:1]
    assert mine[1].best_model_score == trainer.callback_metrics["val/exhale/f1"]
    assert "current_model_state" in torch.load(mine[1].best_model_path, weights_only=True)


def test_a_checkpoint_exports_with_the_thresholds_and_scores_of_its_test(trained):
    _, checkpoint, scores, spec = trained
    assert zoo("export", f"run={checkpoint}", "torchscript=false") == 0
    bundle = package.load(checkpoint.removesuffix(".ckpt") + "-bundle")
    assert bundle.spec.thresholds == spec.thresholds
    assert scores["test/exhale/f1"] > 0
    manifest = read_json(next(trained[0].rglob("bundle.json")))
    assert manifest["metrics"]["test/exhale/f1"] == pytest.approx(scores["test/exhale/f1"])
    assert str(trained[0]) not in str(manifest)


def test_weights_from_a_checkpoint_bring_along_whom_they_heard(trained):
    model, data = package.build("breath_tcn", *SMALL, f"data.root={trained[0] / 'data'}", "fold=1")
    assert trained[2]["test/seen_subjects"] == 0
    assert lightning.Trainer().test(model, data, ckpt_path=trained[1])[0]["test/seen_subjects"] == 1


def test_on_other_data_a_checkpoint_claims_no_test_score(trained, tmp_path):
    shutil.copytree(trained[0] / "data", "fewer", ignore=shutil.ignore_patterns("sim00", "sim01", "*.csv"))
    assert zoo("export", f"run={trained[1]}", "data.root=fewer", "torchscript=false", "out=bundle") == 0
    manifest = read_json(tmp_path / "bundle" / "bundle.json")
    assert {key.partition("/")[0] for key in manifest["metrics"]} == {"val"}
    assert manifest["data"]["split"]["train"]["subjects"] == 3


@pytest.mark.parametrize("target", ["os.system", "subprocess.Popen", "torch.load", "zoo.data.audio.partial"])
def test_a_checkpoint_cannot_name_any_code(target, trained):
    checkpoint = torch.load(trained[1], weights_only=True)
    checkpoint["hyper_parameters"]["model"]["encoder"] = {"_target_": target}
    torch.save(checkpoint, "strange.ckpt")
    with pytest.raises(UserError, match="will not be run"):
        Network.load_from_checkpoint("strange.ckpt")


def test_a_file_that_is_no_checkpoint_of_ours(tmp_path, capsys):
    (tmp_path / "half.ckpt").write_bytes(b"PK")
    assert "cannot be loaded" in refusal(capsys, "export", "run=half.ckpt")
    older = ROOT / "tests/compatibility/format_1/run/best.ckpt"
    assert "that run's folder" in refusal(capsys, "export", f"run={older}", "out=bundle")


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("trainer.max_epochs=3", "makes no Trainer"),
        ("model.depth=2,3", "several runs"),
        ("model.dept=2", "Did you mean model.depth"),
        ("+epochs=3", "Nothing reads epochs"),
    ],
)
def test_build_drops_no_override(override, message):
    with pytest.raises(UserError, match=message):
        package.build("breath_tcn", override)


def test_train_is_the_command_also_within_a_hydra_app(tmp_path, capsys):
    (tmp_path / "mine.yaml").write_text("a: 1")
    with initialize_config_dir(str(tmp_path), version_base="1.3"):
        run = package.train("breath_tcn", *TINY, "logger=csv", "out=my run")
        assert compose("mine").a == 1
    assert run.metrics == read_json(tmp_path / "my run" / "metrics.json")
    assert zoo("train", "experiment=breath_tcn", *TINY, "logger=csv", "out=my run") == 0
    assert "had already finished" in capsys.readouterr().out


def test_import_zoo_brings_no_torch():
    script = "import sys, zoo; assert 'build' in dir(zoo) and 'torch' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_notebook(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(ROOT / "docs" / "tour.ipynb", 4)
    with pytest.MonkeyPatch.context() as patch:
        for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
            patch.setenv(name, str(tmp_path / name))
        NotebookClient(notebook, timeout=900, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", ()) for output in outputs)
    assert read_json(tmp_path / "runs/tour/bundle/bundle.json")["metrics"]["test/exhale/f1"] > 0.5
