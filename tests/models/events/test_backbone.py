"""Pretrained backbones. Tiny ones with random weights are saved to a folder, as a user's would be."""

import json
import os
import shutil

import numpy as np
import pytest
import torch
from safetensors.torch import load_file, save_file

import zoo as package
from tests.runs.support import blank_figures  # noqa: F401
from tests.support import read_json, refusal, train, zoo
from zoo.errors import UserError
from zoo.nets.backbones.whisper import WhisperMel
from zoo.nets.backbones.yolo import pretrained_yolo
from zoo.nets.yolo import import_ultralytics

SMALL = ("data.simulator.duration_s=6", "data.clip_s=2.56", "model.before_s=0.32", "model.after_s=0.32")
HEAD = ("model.width=8", "model.depth=1", "model.freeze_body_epochs=2")


def save_timm(folder):
    timm = pytest.importorskip("timm")
    network = timm.create_model("test_resnet")
    folder.mkdir()
    save_file(network.state_dict(), folder / "model.safetensors")
    about = {"first_conv": "conv1.0", "classifier": "fc", "license": "CC-BY-NC-4.0"}
    (folder / "config.json").write_text(json.dumps({"architecture": "test_resnet", "pretrained_cfg": about}))
    return ("breath_tcn", "model=frame_timm", f"model.backbone='{folder}'", *HEAD), network.layer1[
        0
    ].conv1.weight


def save_whisper(folder):
    transformers = pytest.importorskip("transformers")
    sizes = {
        "d_model": 12,
        "encoder_ffn_dim": 16,
        "decoder_ffn_dim": 16,
        "encoder_layers": 3,
        "decoder_layers": 1,
    }
    network = transformers.WhisperModel(transformers.WhisperConfig(**sizes))
    network.save_pretrained(folder)
    (folder / "README.md").write_text("---\nlicense: CC-BY-NC-4.0\n---\n")
    return (
        "breath_tcn",
        "model=frame_whisper",
        f"model.backbone='{folder}'",
        *HEAD,
    ), network.encoder.conv2.weight


def save_yolo(folder, names=("cat", "exhale", "dog")):
    tasks = import_ultralytics().nn.tasks
    layout = tasks.yaml_model_load("yolov8n.yaml") | {"scales": {"n": [0.33, 0.0625, 512]}}
    network = tasks.DetectionModel(layout, ch=3, nc=len(names), verbose=False)
    network.names = dict(enumerate(names))
    folder.mkdir()
    torch.save({"model": network.half(), "train_args": {}}, folder / "best.pt")
    settings = ("breath_yolo", f"model.weights='{folder}/best.pt'", "model.freeze_body_epochs=2")
    return settings, network.float().model[1].conv.weight


@pytest.mark.parametrize(
    ("save", "licence"),
    [
        (save_timm, "CC-BY-NC-4.0"),
        (save_whisper, "CC-BY-NC-4.0"),
        (save_yolo, "AGPL-3.0-only"),
    ],
)
def test_a_backbone_trains_and_exports_and_then_needs_its_source_no_more(save, licence, tmp_path):
    settings, pretrained = save(tmp_path / "source")
    run = train(tmp_path / "run", *settings, *SMALL)
    shutil.rmtree(tmp_path / "source")
    assert zoo("export", f"run='{run}'") == 0
    weights = load_file(run / "bundle/model.safetensors").values()
    assert any(torch.equal(each, pretrained) for each in weights)
    manifest = read_json(run / "bundle/bundle.json")
    assert manifest["licence"] == licence
    assert str(tmp_path) not in json.dumps(manifest)
    tuned, _ = package.build(
        None, f"init='{run}'", "data.simulator.duration_s=6", "data.simulator.subjects=5"
    )
    for network in (tuned, type(tuned).load_from_checkpoint(run / "best.ckpt")):
        assert any(torch.equal(each, pretrained) for each in network.parameters())


def test_the_spectrogram_is_the_one_that_whisper_learned_on():
    transformers = pytest.importorskip("transformers")
    audio = np.random.default_rng(0).normal(0, 0.05, 16_000).astype(np.float32) * np.hanning(16_000)
    theirs = transformers.WhisperFeatureExtractor()(audio, sampling_rate=16_000).input_features[0]
    ours = WhisperMel(16_000)(torch.tensor(audio[None, 80:]))[0]  # its frames are centred half a hop earlier
    np.testing.assert_allclose(ours[:, 2:95], theirs[:, 3:96], atol=1e-3)


def test_a_yolo_file_keeps_the_classes_of_the_same_name_and_sees_grey_as_before(tmp_path):
    save_yolo(tmp_path / "source")
    theirs = torch.load(tmp_path / "source/best.pt", weights_only=False)["model"].float().eval()
    ours, _ = pretrained_yolo(str(tmp_path / "source/best.pt"), ["Exhale", "inhale"])
    grey = 100 * torch.rand(1, 1, 64, 64)
    expected = theirs(grey.expand(-1, 3, -1, -1))[0].transpose(1, 2)[..., [0, 1, 2, 3, 5]]
    torch.testing.assert_close(ours.eval()(grey)[..., :5], expected, rtol=1e-4, atol=1e-8)


class MakesAFolder:
    def __init__(self, path):
        self.path = str(path)

    def __reduce__(self):
        return os.mkdir, (self.path,)


def test_a_file_that_holds_other_code_is_refused(tmp_path):
    torch.save({"model": MakesAFolder(tmp_path / "made")}, tmp_path / "other.pt")
    with pytest.raises(UserError, match="cannot be used"):
        pretrained_yolo(str(tmp_path / "other.pt"), ["cough"])
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("model", ["frame_timm", "frame_whisper"])
def test_a_folder_without_a_model_gets_one_clear_error(model, tmp_path, capsys):
    pytest.importorskip({"frame_timm": "timm", "frame_whisper": "transformers"}[model])
    settings = (f"model={model}", f"model.backbone='{tmp_path}'", f"out='{tmp_path}/run'")
    assert "config.json and weights" in refusal(capsys, "train", "debug=fast", *SMALL, *settings)
