"""Hydra's key=value arguments, as people type them."""

import difflib
import os
import re
import shlex
from collections.abc import Collection, Iterable, Sequence

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, Quote, QuotedString
from hydra.errors import OverrideParseException

from zoo.errors import UserError
from zoo.moved import current_key

FOLDER_KEYS = ("out", "run")  # these are never swept
SWEPT_PATH_KEYS = ("data.root", "data.background", "init")
GRAMMAR = re.compile(
    r"""(['"]).*\1$|['"].*,|[\[{].*[\]}]$|null$|.*\$\{|(choice|range|interval|glob|tag|sort|shuffle|int|float)\("""
)


def parse(argument: str) -> Override:
    return OverridesParser.create().parse_overrides([argument])[0]


def listed_values(sweep: Override) -> list[str]:
    """Nothing for an interval or a glob, whose values only a sweeper knows."""
    listed = sweep.is_range_sweep() or (sweep.is_choice_sweep() and not isinstance(sweep.value(), Glob))
    return list(sweep.sweep_string_iterator()) if listed else []


def by_key(arguments: Iterable[str]) -> dict[str, str]:
    """The values as typed, without their quotes. A deleted key is null."""
    pairs = (argument.partition("=") for argument in arguments)
    return {key.lstrip("+~"): "null" if key[0] == "~" else value.strip("'\"") for key, _, value in pairs}


def quoted(text: object) -> str:
    return QuotedString(str(text), Quote.single).with_quotes()


def with_quotes(arguments: Sequence[str], multirun: bool) -> list[str]:
    """Quote paths and plain text, in which Hydra would trip over commas, spaces, brackets, = and accents."""
    mended = []
    for before, argument in zip(["", *arguments], arguments, strict=False):
        key, equals, value = argument.partition("=")
        if not equals and not key.startswith("~"):
            whole = f" If it belongs to the value before it: {shlex.quote(f'{before} {argument}')}"
            raise UserError(f"Cannot read {argument}. Write key=value.{whole if '=' in before else ''}")
        if (name := current_key(typed := key.lstrip("+~"))) != typed:
            key = key.removesuffix(typed) + name
            argument = f"{key}{equals}{value}"
        one_path = name in FOLDER_KEYS or ("," in value and os.path.exists(os.path.expanduser(value)))  # noqa: PTH110, PTH111 (these never raise)
        is_list = value[:1] + value[-1:] == "[]" and not os.path.exists(value)  # noqa: PTH110
        if name in ("data.root", "run") and is_list:
            if not _parses(argument):
                argument = f"{key}=[{','.join(quoted(item.strip()) for item in value[1:-1].split(','))}]"
        elif (
            value
            and not GRAMMAR.match(value)
            and (name in (*FOLDER_KEYS, *SWEPT_PATH_KEYS) or value[0] not in "[{")
        ):
            if one_path or (name in SWEPT_PATH_KEYS and not multirun):
                argument = f"{key}={quoted(value)}"
            elif name in SWEPT_PATH_KEYS or not _parses(argument):
                items = (item if item == "null" else quoted(item) for item in value.split(","))
                argument = f"{key}={','.join(items)}"
        if not _parses(argument):
            raise UserError(
                f"Cannot read {key}={value}. If the value is plain text, quote it twice: "
                + shlex.quote(f'{key}="{value}"')
            )
        mended.append(argument)
    return mended


def suggestion(word: str, known: Collection[str]) -> str:
    """A question that offers the nearest of `known`, which for `lr` is `model.lr`; or nothing."""
    ending = word.rpartition(".")[2]
    same_ending = [key for key in known if key.rpartition(".")[2] == ending]
    near_endings = difflib.get_close_matches(ending, {key.rpartition(".")[2] for key in known}, 1, 0.7)
    nearest = (
        difflib.get_close_matches(word, known, 1, 0.85)
        or difflib.get_close_matches(word, same_ending, 1, 0)
        or difflib.get_close_matches(word, [k for k in known if k.rpartition(".")[2] in near_endings], 1, 0)
        or difflib.get_close_matches(word, known, 1)
    )
    return f" Did you mean {nearest[0]}?" if nearest else ""


def _parses(argument: str) -> bool:
    try:
        parse(argument)
    except OverrideParseException:
        return False
    return True
