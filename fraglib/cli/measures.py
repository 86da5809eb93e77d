"""Print the intensity measures of records, in SI units."""

import argparse
import sys

from fraglib.units import ACCELERATION_UNITS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("records", nargs="+", metavar="RECORD", help="a file, folder or zip")
    add_record_options(parser)


def add_record_options(parser: argparse.ArgumentParser) -> None:
    """The options of every command that reads records."""
    parser.add_argument(
        "--im", action="append", metavar="NAME", help="such as pga (default) or 'sa(1)'; repeatable"
    )
    parser.add_argument("--dt", type=float, metavar="S", help="for files that state no time step")
    parser.add_argument("--units", choices=ACCELERATION_UNITS, help="for files that state no unit")


def run(options: argparse.Namespace) -> int:
    import fraglib as fl
    from fraglib.motions.reading import read_batch
    from fraglib.text import csv_text

    motions, problems = read_batch(options.records, dt=options.dt, units=options.units)
    for problem in problems:
        print(f"fraglib: error: {problem}", file=sys.stderr)
    if motions:
        table = fl.run(None, motions, measures=options.im or ["pga"])
        sys.stdout.write(csv_text(table.drop(columns="status")))
    return 2 if problems else 0
