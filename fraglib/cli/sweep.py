"""Run a notebook for every combination of parameters, and collect the results."""

import argparse
import sys

from fraglib.cli.reproduce import add_run_options, parameters
from fraglib.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("notebook", metavar="NOTEBOOK", help="such as 01, or a file of your own")
    parser.add_argument(
        "--grid",
        action="append",
        required=True,
        metavar="NAME=V1,V2",
        help="a parameter and its values, with [brackets] round each list; repeatable",
    )
    add_run_options(parser)
    parser.add_argument("--jobs", type=int, metavar="N", help="runs at once; default: up to 4")


def parse_grid(entries: list[str]) -> dict[str, list[str]]:
    """The values of each name, split at the commas that stand outside all brackets."""
    grid: dict[str, list[str]] = {}
    for entry in entries:
        name, _, text = (part.strip() for part in entry.partition("="))
        values, depth = [""], 0
        for character in text:
            depth += (character in "([") - (character in ")]")
            if character == "," and not depth:
                values.append("")
            else:
                values[-1] += character
        if name in grid:
            raise InputError(f"--grid names {name} twice")
        grid[name] = [value.strip() for value in values]
        if depth or not all(grid[name]):
            raise InputError(f"--grid takes NAME=V1,V2, not {entry!r}")
    return grid


def run(options: argparse.Namespace) -> int:
    from fraglib.studies import sweep

    table = sweep(
        options.notebook,
        parse_grid(options.grid),
        scale=options.scale,
        parameters=parameters(options),
        out=options.out,
        jobs=options.jobs,
    )
    failed = table[table["status"] == "failed"]
    for folder, error in zip(failed["folder"], failed["error"], strict=True):
        print(f"fraglib: error: {folder}: {error}", file=sys.stderr)
    if blank := sum(bool(x) for x in table.get("without a value", ()) if isinstance(x, str)):
        note = "could not give some results: see the column 'without a value'"
        print(f"fraglib: warning: {blank} of {len(table)} runs {note}", file=sys.stderr)
    print(f"{options.out / 'sweep.csv'}: {len(table) - len(failed)} ok, {len(failed)} failed")
    return 2 if len(failed) else 0
