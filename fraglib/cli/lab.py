"""Copy the notebooks to a folder, if they are not there, and open JupyterLab."""

import argparse
import os
import sys
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    default = Path("fraglib-notebooks")
    parser.add_argument(
        "folder", nargs="?", type=Path, default=default, metavar="DIR", help=f"default: {default}"
    )
    parser.add_argument("--port", type=int, metavar="N", help="default: JupyterLab's choice")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--allow-root", action="store_true", help="as in a container")


def run(options: argparse.Namespace) -> None:
    from jupyterlab.labapp import LabApp

    from fraglib.studies.collection import notebook_names
    from fraglib.studies.copies import copy_notebooks

    copied = copy_notebooks(options.folder)
    print(f"fraglib: copied {len(copied)} notebooks to {options.folder}", file=sys.stderr)
    arguments = [f"--LabApp.default_url=/lab/tree/{notebook_names()[0]}.ipynb"]
    arguments += [f"--port={options.port}"] if options.port else []
    arguments += ["--no-browser"] * options.no_browser + ["--allow-root"] * options.allow_root
    os.chdir(options.folder)
    LabApp.launch_instance(arguments)
