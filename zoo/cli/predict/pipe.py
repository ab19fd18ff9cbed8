"""zoo predict MODEL -: PCM in, JSON lines out."""

import json
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from io import BufferedReader
from typing import Any, cast

from zoo.errors import UserError
from zoo.runtime.pcm import open_pcm
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import Predictor


def predict_pipe(
    model: Predictor, sample_rate: float | None, encoding: str, channels: int, options: Mapping[str, Any]
) -> None:
    if model.spec.channels != ["audio"]:
        raise UserError("A pipe carries audio, which this model does not read. Give files, or use stream().")
    if unknown := set(options) - {"channel"}:
        raise UserError(f"This model has no option {unknown.pop()!r}. Leave it out.")
    if sys.stdin.isatty():
        raise UserError("- reads audio from a pipe, but nothing is piped in. See --help for an example.")
    pipe = cast(BufferedReader, sys.stdin.buffer)
    pcm = open_pcm(pipe, sample_rate, encoding, channels)
    stream = model.stream(sample_rate=pcm.sample_rate, **options)
    print(
        f"Listening to {pcm.encoding} at {pcm.sample_rate:g} Hz. "
        f"Each row is printed within {stream.delay_s:.2f} s of what it describes.",
        file=sys.stderr,
    )
    try:
        with suppress(KeyboardInterrupt):  # the usual way to end a live recording
            for chunk in pcm.chunks(pipe):
                _print_rows(stream.feed(chunk))
        _print_rows(last := stream.flush())
        if last.summary.get("accepted_rates") == 0:
            print("No accepted rate: the model heard no breathing that it trusts.", file=sys.stderr)
    except (
        BrokenPipeError
    ):  # the reader has had enough, as `head` does; Python's last flush must not fail too
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _print_rows(prediction: Prediction) -> None:
    for name, table in prediction.tables.items():
        for row in table.round(6).to_dict("records") if len(table) else ():
            print(json.dumps({"table": name, **row}), flush=True)
