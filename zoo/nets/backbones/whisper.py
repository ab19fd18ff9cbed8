"""The encoder of a Whisper model from Hugging Face, and the spectrogram that it learned on."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import conv1d, gelu, pad

from zoo.data.checked_torchaudio import functional as audio_functional
from zoo.errors import UserError
from zoo.nets.backbones.source import UNSTATED_LICENCE, Description, Source, loading, optional_library

SAMPLE_RATE, WINDOW, HOP = 16_000, 400, 160
RANGE_DECADES = 8
SIZES = (
    "num_mel_bins",
    "d_model",
    "encoder_layers",
    "encoder_attention_heads",
    "encoder_ffn_dim",
    "max_source_positions",
)
REMEDY = "Give a Whisper model, such as openai/whisper-tiny, or a folder with its config.json and weights."


class WhisperMel(nn.Module):
    """[batch, samples] -> [batch, bands, frames], in a form that exports. Frame t covers hop t."""

    trainable, hop = None, HOP
    kernels: Tensor
    bank: Tensor

    def __init__(self, sample_rate: int, bands: int = 80) -> None:
        super().__init__()
        if sample_rate != SAMPLE_RATE:
            raise UserError(f"Whisper hears {SAMPLE_RATE} Hz. Set data.sample_rate={SAMPLE_RATE}.")
        self.bands = bands
        waves = torch.fft.rfft(torch.eye(WINDOW)).T * torch.hann_window(WINDOW)
        bank = audio_functional.melscale_fbanks(
            len(waves), 0, SAMPLE_RATE / 2, bands, SAMPLE_RATE, "slaney", "slaney"
        )
        self.register_buffer("kernels", torch.cat([waves.real, waves.imag])[:, None], persistent=False)
        self.register_buffer("bank", bank.T.repeat(1, 2), persistent=False)

    def thaw(self) -> None:
        """It has nothing to learn."""

    def forward(self, audio: Tensor) -> Tensor:
        with torch.autocast(audio.device.type, enabled=False):  # half precision would drown the quiet bins
            padded = pad(audio.float(), ((WINDOW - HOP) // 2,) * 2)[:, None]
            level = (self.bank @ conv1d(padded, self.kernels, stride=HOP).square()).clamp(min=1e-10).log10()
            return (torch.maximum(level, level.amax(dim=(1, 2), keepdim=True) - RANGE_DECADES) + 4) / 4


class WhisperBackbone(nn.Module):
    """[batch, steps, bands] -> what `encoder` gives, from the first `layers` of Whisper's encoder.

    It runs on the clip as it is, where Whisper itself pads every input to 30 s.
    """

    def __init__(
        self,
        in_features: int,
        width: int,
        depth: int,
        source: Source,
        encoder: Callable[..., Any],
        layers: int | None = None,
    ) -> None:
        super().__init__()
        with loading(source, REMEDY):
            self.pretrained, self.description = _load(source)
        sizes = self.description["architecture"]
        if in_features != sizes["num_mel_bins"]:
            raise UserError(f"This backbone needs model.backbone_frontend.bands={sizes['num_mel_bins']}.")
        if layers is not None and not 0 < layers <= sizes["encoder_layers"]:
            raise UserError(
                f"model.encoder.layers is {layers}. Give 1 to {sizes['encoder_layers']}, or null."
            )
        self.pretrained.layers = self.pretrained.layers[:layers]
        self.pretrained.embed_positions.requires_grad_(False)
        self.encoder = encoder(sizes["d_model"], width=width, depth=depth)
        self.out_features = self.encoder.out_features

    def forward(self, sequence: Tensor) -> Tensor:
        whisper = self.pretrained
        hidden = gelu(whisper.conv2(gelu(whisper.conv1(sequence.transpose(1, 2))))).transpose(1, 2)
        if hidden.shape[1] > (most := whisper.max_source_positions):
            raise UserError(
                f"This Whisper hears {2 * most * HOP / SAMPLE_RATE:g} s at most. Shorten data.clip_s."
            )
        hidden = hidden + whisper.embed_positions.weight[: hidden.shape[1]]
        for layer in whisper.layers:
            hidden = layer(hidden, None)
        return self.encoder(whisper.layer_norm(hidden)).repeat_interleave(2, dim=1)[:, : sequence.shape[1]]


def _load(source: Source) -> tuple[Any, Description]:
    transformers = optional_library("transformers")
    if not isinstance(source, str):
        # From a bundle, which may be anyone's: other settings than sizes could name code to fetch.
        sizes = {key: int(source["architecture"][key]) for key in SIZES}
        config = transformers.WhisperConfig(**sizes, attn_implementation="sdpa")
        return transformers.models.whisper.modeling_whisper.WhisperEncoder(config), source
    folder = Path(source).expanduser()
    place = str(folder) if folder.is_dir() else source
    config = transformers.AutoConfig.from_pretrained(place, trust_remote_code=False)
    if config.model_type != "whisper":
        raise ValueError(f"it is a {config.model_type} model")
    whole = transformers.WhisperModel.from_pretrained(place, dtype=torch.float32, attn_implementation="sdpa")
    return whole.encoder.train(), Description(
        name="whisper" if folder.is_dir() else source,
        licence=_licence(transformers, place),
        architecture={key: getattr(config, key) for key in SIZES},
    )


def _licence(transformers: Any, place: str) -> str:
    """As its model card states it."""
    try:
        card = Path(transformers.utils.cached_file(place, "README.md")).read_text(encoding="utf-8")
    except (OSError, TypeError):  # it has none
        return UNSTATED_LICENCE
    stated = re.search(r"^license: *(\S+)", card, re.MULTILINE)
    return stated[1] if stated else UNSTATED_LICENCE
