"""zoo predict"""

import argparse
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from zoo import pretrained
from zoo.cli.predict.files import predict_files
from zoo.cli.predict.pipe import predict_pipe
from zoo.cli.reading import add_reading_options, reading_from
from zoo.errors import UserError
from zoo.io.channels import Reading
from zoo.runtime.archive import Scan
from zoo.runtime.bundle import Bundle
from zoo.runtime.pcm import SAMPLE_BYTES

EXAMPLES = """examples:
  zoo predict breath take.wav --out predictions --report
  zoo predict cough barn/ --out predictions --shard 3/16
  arecord -t raw -f S16_LE -r 16000 | zoo predict breath-tcn - --sample-rate 16000"""


def main(arguments: Sequence[str]) -> None:
    options = _parser().parse_intermixed_args(arguments)
    bundle = Bundle.open(options.model)
    given = dict(options.set or ())
    if options.channel is not None:
        given["channel"] = options.channel
    if Path("-") in options.inputs:
        if len(options.inputs) > 1:
            raise UserError("- reads a pipe, and cannot be combined with other inputs.")
        if options.report:
            raise UserError("A pipe gives no page. Leave --report out, or save the audio to a file first.")
        if reading_from(options) != Reading(sample_rate=options.sample_rate):
            raise UserError(
                "A pipe carries audio. Of the options for sensor files, give --sample-rate alone."
            )
        predict_pipe(bundle.predictor(), options.sample_rate, options.pcm, options.pcm_channels, given)
        return
    if (reading := reading_from(options)) != Reading():
        given["reading"] = reading
    if options.out.exists() and not options.out.is_dir():
        raise UserError(f"--out {options.out} is a file. Give a folder.")
    scan = Scan(bundle, options.out, given, options.force)
    predict_files(scan, options.inputs, options.shard, options.jobs, options.report)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="zoo predict",
        description="Run a model on files, folders or a pipe.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("model", help=", ".join([*pretrained.names(), "a bundle, or a run that has been exported"]))
    add("inputs", nargs="+", type=Path, metavar="input", help="a file, a folder, or - for PCM from a pipe")
    add("--out", type=Path, default=Path("predictions"), metavar="DIR", help="default: %(default)s")
    add("--report", action="store_true", help="also write a page for each input, to see and hear the result")
    add("--channel", type=_channel, help="counted from 0, or a sensor's name; by default audio is averaged")
    add(
        "--set",
        type=_setting,
        action="append",
        metavar="KEY=VALUE",
        help="an option of the model; repeatable",
    )

    add = parser.add_argument_group("archives").add_argument
    add("--jobs", type=_count, metavar="N", help="processes; default: one per core")
    add(
        "--shard",
        type=_shard,
        default=slice(None),
        metavar="I/N",
        help="part I of N, counted from 0 or from 1",
    )
    add("--force", action="store_true", help="predict again what is already done")

    add = parser.add_argument_group("a pipe, whose rate is --sample-rate").add_argument
    add("--pcm", choices=SAMPLE_BYTES, default="s16le", help="default: %(default)s")
    add("--pcm-channels", type=_count, default=1, metavar="N", help="interleaved; default: %(default)s")
    add_reading_options(parser)
    return parser


def _channel(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def _shard(text: str) -> slice:
    """Part N is part 0, so an array of jobs covers everything whether it counts from 0 or from 1."""
    index, count = map(int, match.groups()) if (match := re.fullmatch(r"(\d+)/(\d+)", text)) else (0, 0)
    if count < 1 or index > count:
        raise argparse.ArgumentTypeError(f"{text!r} is not a part such as 3/16, with I from 0 to N")
    return slice(index % count, None, count)


def _setting(text: str) -> tuple[str, Any]:
    key, _, value = text.partition("=")
    if not key or not value:
        raise argparse.ArgumentTypeError(f"{text!r} needs a key, '=' and a value")
    try:
        return key, json.loads(value)
    except ValueError:
        return key, value
