"""Run a structure under motions, and print a table of intensities and demands."""

import argparse
import sys
from pathlib import Path

from fraglib.cli.measures import add_record_options

MODELS = ("steel-frame", "linear-frame", "bridge-column", "bouc-wen", "coulomb")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", choices=MODELS, metavar="MODEL", help=", ".join(MODELS))
    parser.add_argument("records", nargs="*", metavar="RECORD", help="a file or folder")
    parser.add_argument("--recorded", action="store_true", help="add the 100 FEMA P695 records")
    parser.add_argument(
        "--synthetic", type=int, default=0, metavar="N", help="add N random motions"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="theirs; default: 0")
    add_record_options(parser)
    parser.add_argument(
        "--join",
        action="store_true",
        help="for bridge-column: apply files together that are components of one record",
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="threads; default: one a core")
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")


def run(options: argparse.Namespace) -> int:
    import fraglib as fl
    from fraglib.errors import require_whole
    from fraglib.files import write_atomically
    from fraglib.motions.motion import joined
    from fraglib.motions.reading import read_batch
    from fraglib.text import csv_text

    require_whole(0, **{"--synthetic": options.synthetic, "--seed": options.seed})
    if options.jobs is not None:
        require_whole(1, **{"--jobs": options.jobs})
    if not (options.records or options.recorded or options.synthetic):
        raise fl.InputError("give record files, --recorded or --synthetic N")
    if options.out and options.out.is_dir():
        raise fl.InputError(f"--out takes a file, and {options.out} is a folder")
    if options.out and options.out.resolve() in {Path(path).resolve() for path in options.records}:
        raise fl.InputError(f"--out would overwrite the record {options.out}")
    if options.join and options.model != "bridge-column":
        raise fl.InputError(f"--join is for bridge-column; {options.model} feels one component")
    own: list[fl.motions.Motion] = []
    problems: list[str] = []
    if options.records:
        own, problems = read_batch(options.records, dt=options.dt, units=options.units)
    for problem in problems:
        print(f"fraglib: error: {problem}", file=sys.stderr)
    recorded = fl.motions.recorded() if options.recorded else []
    if options.model == "bridge-column":  # the one structure that feels several components
        recorded = fl.motions.join_components(recorded)
        own = fl.motions.join_components(own) if options.join else own
    motions = joined(own + recorded, fl.motions.rezaeian(options.synthetic, seed=options.seed))
    if motions:
        structure = getattr(fl.structures, options.model.replace("-", "_"))()
        table = fl.run(structure, motions, measures=options.im or ["pga"], jobs=options.jobs)
        if options.out:
            write_atomically(options.out, csv_text(table))
        else:
            sys.stdout.write(csv_text(table))
    return 2 if problems else 0
