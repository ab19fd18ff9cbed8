"""Raw PCM from a pipe, as it arrives."""

import wave
from collections.abc import Iterator
from dataclasses import dataclass
from io import BufferedReader

import numpy as np

from zoo.errors import UserError

SAMPLE_BYTES = {"u8": 1, "s16le": 2, "s24le": 3, "s32le": 4, "f32le": 4}
READ_BYTES = 1 << 16
ENDLESS_BYTES = 0x7FFF_0000  # a recorder that cannot know the length claims about this much, or none
CONTAINERS = (b"fLaC", b"OggS", b"RF64", b"FORM")


@dataclass(frozen=True)
class Pcm:
    sample_rate: float
    encoding: str
    channels: int
    size_bytes: float = np.inf

    def chunks(self, pipe: BufferedReader) -> Iterator[np.ndarray]:
        """[samples, channels] of whatever has arrived, without waiting for more."""
        frame_bytes, left, waiting = SAMPLE_BYTES[self.encoding] * self.channels, self.size_bytes, b""
        while left > 0 and (arrived := pipe.read1(int(min(READ_BYTES, left)))):
            left, waiting = left - len(arrived), waiting + arrived
            whole = len(waiting) // frame_bytes * frame_bytes
            yield self._decode(waiting[:whole]).reshape(-1, self.channels)
            waiting = waiting[whole:]

    def _decode(self, data: bytes) -> np.ndarray:
        if self.encoding == "s24le":  # NumPy has no such type: give each sample a fourth, lowest byte
            return np.pad(np.frombuffer(data, np.uint8).reshape(-1, 3), ((0, 0), (1, 0))).view("<i4")
        return np.frombuffer(
            data, {"u8": "u1", "s16le": "<i2", "s32le": "<i4", "f32le": "<f4"}[self.encoding]
        )


def open_pcm(pipe: BufferedReader, sample_rate: float | None, encoding: str, channels: int) -> Pcm:
    """What a WAV header at the start of the pipe says, or else what the user declared."""
    start = pipe.peek(4)[:4]
    if start in CONTAINERS or start.startswith(b"ID3"):
        raise UserError("The pipe holds an audio file that is not plain WAV. Give its path instead of -.")
    if start != b"RIFF":
        if sample_rate is None:
            raise UserError("Raw PCM does not say how fast it was sampled. Add --sample-rate HZ.")
        return Pcm(sample_rate, encoding, channels)
    try:
        with wave.open(pipe) as header:  # leaves the pipe open, at the first sample
            channels, width, rate, frames = header.getparams()[:4]
        encoding = ("u8", "s16le", "s24le", "s32le")[width - 1]
    except (wave.Error, EOFError, IndexError) as error:
        raise UserError(
            f"The WAV header in the pipe cannot be read ({str(error) or 'it is cut short'}). "
            "Send raw samples, with --sample-rate and --pcm."
        ) from error
    if sample_rate not in (None, rate):
        raise UserError(
            f"The WAV header in the pipe says {rate} Hz, not {sample_rate:g}. Leave out --sample-rate."
        )
    size_bytes = frames * channels * width
    return Pcm(rate, encoding, channels, size_bytes if 0 < size_bytes < ENDLESS_BYTES else np.inf)
