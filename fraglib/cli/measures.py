"""Print the intensity measures of records, in SI units."""

import argparse
import io
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from fraglib.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from fraglib.motions import Motion

RECORD_HELP = "a file, a folder or a zip"
_MOST_LEVELS = 10_000


def configure(parser: argparse.ArgumentParser) -> None:
    records = parser.add_argument("records", nargs="+", metavar="RECORD", help=RECORD_HELP)
    records.required = False  # --list may name them instead
    add_record_options(parser)
    parser.add_argument("--scales", metavar="LIST", help="a row for each factor, such as 1,2,4")
    parser.add_argument(
        "--for-planning", action="store_true", help="add the measures that suit `fraglib plan`"
    )


def add_record_options(parser: argparse.ArgumentParser) -> None:
    """The options of every command that reads records."""
    parser.add_argument(
        "--im", action="append", metavar="NAME", help="such as pga (default) or 'sa(1)'; repeatable"
    )
    parser.add_argument("--dt", type=float, metavar="S", help="for files that state no time step")
    parser.add_argument(
        "--units", metavar="UNIT", help="g, m/s2, cm/s2 and so on, for files that state none"
    )
    parser.add_argument(
        "--column",
        action="append",
        metavar="NAME_OR_NUMBER",
        help="which of a file's components to read; time counts as a column; repeatable",
    )
    parser.add_argument(
        "--list",
        action="append",
        metavar="FILE",
        help="a table of file, and optionally dt, units and scale; or names, then a --list of dt",
    )


def read_records(options: argparse.Namespace) -> "tuple[list[Motion], int]":
    """The records that can be read, and the exit status: 2 once any other has been reported."""
    from fraglib.motions.formats.record_files import read_batch

    motions, problems = read_batch(
        options.records or (),
        dt=options.dt,
        units=options.units,
        column=options.column,
        lists=options.list,
    )
    for problem in problems:
        print(f"fraglib: error: {problem}", file=sys.stderr)
    return motions, 2 if problems else 0


def listed_files(options: argparse.Namespace) -> list[Path]:
    """The files that --list names. Reading them gives any warning, so this does not."""
    from fraglib.motions.formats.lists import entries

    with warnings.catch_warnings(action="ignore"):
        listed = entries([*map(Path, options.list or ())], [*map(Path, options.records)])
    return [entry.path for entry in listed]


def listed_numbers(flag: str, text: str) -> list[float]:
    try:
        if ":" not in text:
            return [float(part) for part in text.split(",")]
        first, last, step = map(float, text.split(":"))
        if step > 0 and 0 <= (steps := (last - first) / step) < _MOST_LEVELS:
            return [float(f"{first + k * step:.12g}") for k in range(int(steps + 1e-9) + 1)]
    except ValueError:
        pass
    raise InputError(f"{flag} takes a list like 1,2,4 or a rising range like 1:10:0.5: {text!r}")


def print_table(table: "pd.DataFrame") -> None:
    """CSV on standard output. Unless that is a console, it is UTF-8, which holds any name."""
    from fraglib.text import csv_text

    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    sys.stdout.write(csv_text(table))


def run(options: argparse.Namespace) -> int:
    import fraglib as fl
    from fraglib.motions.measures import for_planning

    if not (options.records or options.list):
        raise InputError("give record files, or --list FILE")
    motions, status = read_records(options)
    if motions:
        names = options.im or ["pga"]
        scales = None if options.scales is None else listed_numbers("--scales", options.scales)
        pool = fl.campaign.cloud(motions, scales) if scales else motions
        table = fl.run(None, pool, measures=for_planning(names) if options.for_planning else names)
        print_table(table.drop(columns="status"))
    return status
