"""Fit fragility curves to a table of results, and test whether a lognormal will do."""

import argparse
import inspect
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from fraglib.methods import FOR_TABLES


def _group(parser: argparse.ArgumentParser, title: str) -> tuple[Callable[..., object], ...]:
    """Two ways to add an option under a title: as it comes, and as one that may be repeated."""
    add = parser.add_argument_group(title).add_argument

    def many(flag: str, text: str, metavar: str = "COL") -> None:
        text += "" if "repeat" in text else "; repeatable"
        add(flag, action="append", default=[], metavar=metavar, help=text)

    return add, many


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "tables",
        nargs="+",
        metavar="TABLE",
        help="CSV, TSV, xlsx, xls or ods, or - for standard input; several are put side by side",
    )
    parser.epilog = "A column COL is given by its name or, counting from 1, by its number."
    add, many = _group(parser, "what the table holds")
    many("--im", "the intensity; repeat it to rank measures (curves use the first)")
    many("--edp", "the demand; repeat it for the largest in each row")
    many("--threshold", "the demand that marks a damage state, as 0.015, 1.5%% or NAME=X", "X")
    many("--failures", "counts of failures, or pass/fail; repeat it for graver states")
    add("--trials", metavar="COL_OR_N", help="the runs behind each count or grade; default: 1")
    add("--exclusive", action="store_true", help="each building is counted in one state only")
    add("--grade", metavar="COL", help="the grade of damage, such as 3, D3 or DS3")
    many("--order", "grades that are words, from no damage up: none,slight,heavy", "WORDS")
    many("--capacity", "where each specimen or record failed; repeat it for graver states")
    many("--censored", "yes where it had not failed by then; one for each --capacity")
    add("--wide", action="store_true", help="every other column holds one record's demands")
    add("--pairs", action="store_true", help="each record has two columns: intensity and demand")
    add("--ends-at-collapse", action="store_true", help="each record's last run is its collapse")
    add("--as-demands", action="store_true", help="a few whole numbers are demands, not grades")
    add("--record", metavar="COL", help="the record of each run; default: `record` or `motion`")
    add("--storey", metavar="COL", help="take the largest of a run's rows; default: `storey`")
    add("--status", metavar="COL", help="ok, collapsed or not_converged; default: `status`")
    add("--collapsed", metavar="COL", help="yes or no; default: `collapsed`")
    add("--unit", help="of the first --im, if its heading has none: g, m/s2, cm/s, ...")

    add, many = _group(parser, "which part of it")
    many("--by", "fit each building or class on its own")
    many("--where", "read only these rows", "COL=VALUE")
    many("--ignore", "set a column aside")
    add("--sheet", metavar="NAME", help="of a workbook; default: the first with numbers")
    add("--cells", metavar="RANGE", help="such as A3:D40, A:D or 3:40, with the header")
    add("--transpose", action="store_true", help="swap rows and columns, as for records in rows")
    add("--decimal", choices=(".", ","), metavar="MARK", help="if 1,234 is ambiguous")

    add, many = _group(parser, "fitting")
    many("--method", f"{', '.join(FOR_TABLES)}; default: all that suit the table", "NAME")
    add("--not-converged", choices=("drop", "fail", "survive"), help="for runs with no demand")
    add("--censor", metavar="X", help="demands from X up are known only to be at least X")
    add("--lower-limit", metavar="X", help="leave demands under X out of --method regression")
    many("--prior-median", "your guess, as 0.8g, a 90%% range LOW:HIGH, or NAME=either", "X")
    many("--prior-dispersion", "the same; one value serves all states", "X")
    many("--added-dispersion", "modelling uncertainty; repeat it to add in squares", "B")
    add("--resamples", type=int, default=200, metavar="N", help="default: 200; 0 for no bands")
    add("--seed", type=int, default=0, metavar="S", help="default: 0")

    add, many = _group(parser, "risk and output")
    add("--hazard", type=Path, metavar="FILE", help="a table, or OpenQuake's CSV")
    add("--years", type=float, metavar="T", help="if the hazard holds probabilities in T years")
    add("--site", help="the name or number of one of the hazard's sites")
    many("--loss-ratio", "repair over replacement cost, as 5%% or NAME=X; repeat by state", "X")
    add("--measure", metavar="NAME", help="pga, pgv or 'sa(T)', if the first --im is not so named")
    add("--name", default="structure", help="the taxonomy or ID in exports; default: structure")
    add("--json", action="store_true", help="print JSON in place of the summary")
    add("--out", type=Path, metavar="DIR", help="write a report, figures, tables and exports")


def run(options: argparse.Namespace) -> None:
    try:
        with warnings.catch_warnings(record=True) as held:  # so that the answer comes first
            _fit(options)
    finally:
        for one in held:
            warnings.showwarning(one.message, one.category, one.filename, one.lineno)


def _fit(options: argparse.Namespace) -> None:
    import fraglib.tables as tables
    from fraglib import InputError
    from fraglib.tables.assessment.folder import check_folder

    if options.out:
        check_folder(options.out)
    if not options.hazard and (options.years is not None or options.site is not None):
        raise InputError("--years and --site describe a --hazard, and none is given")
    shared = inspect.signature(tables.read).parameters.keys() & vars(options).keys()
    keywords = {name: getattr(options, name) for name in shared}
    results = tables.read(options.tables, thresholds=options.threshold, **keywords)
    hazard = options.hazard and tables.read_hazard(
        options.hazard, unit=results.im.unit or None, years=options.years, site=options.site
    )
    assessment = tables.assess(
        results,
        methods=options.method,
        hazard=hazard,
        resamples=options.resamples,
        seed=options.seed,
        prior_median=options.prior_median,
        prior_dispersion=options.prior_dispersion,
        added_dispersion=options.added_dispersion,
        loss_ratios=options.loss_ratio,
    )
    checksums = dict(results.checksums)
    if hazard and options.hazard.is_file():
        checksums[str(options.hazard)] = sha256(options.hazard.read_bytes()).hexdigest()
    assessment = replace(assessment, command=options.typed, checksums=checksums)
    if options.out:
        from fraglib.display.report import write_report

        assessment = write_report(assessment, options.out, name=options.name)
    print(assessment.to_json() if options.json else assessment, flush=True)
    if options.out:
        print(f"fraglib: wrote {options.out / 'report.html'}", file=sys.stderr)
