"""The options by which a user declares what a sensor file does not say."""

import argparse

from zoo.io.channels import Reading


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what a sensor file or table does not state")
    add = group.add_argument
    add("--sample-rate", type=float, metavar="HZ", help="for a file with no time column")
    add("--time-column", metavar="NAME", help="the column that holds the time")
    add("--time-unit", metavar="UNIT", help="of a numeric time column: s, ms, us, ns, min or h")
    add("--time-format", metavar="FORMAT", help="of dates, such as '%%d/%%m/%%Y %%H:%%M:%%S'")
    add(
        "--column", type=_pair, action="append", metavar="NAME=COLUMN", help="read COLUMN as NAME; repeatable"
    )
    add("--unit", type=_pair, action="append", metavar="NAME=UNIT", help="such as gyro_x=deg/s; repeatable")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, '.' or ','")
    add("--encoding", metavar="NAME", help="of text that is not Unicode, such as cp1251")


def reading_from(options: argparse.Namespace) -> Reading:
    return Reading(
        sample_rate=options.sample_rate,
        time_column=options.time_column,
        time_unit=options.time_unit,
        columns=dict(options.column or ()),
        units=dict(options.unit or ()),
        time_format=options.time_format,
        decimal=options.decimal,
        encoding=options.encoding,
    )


def _pair(text: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise argparse.ArgumentTypeError(f"{text!r} needs a name, '=' and a value")
    return name, value
