"""The `fraglib` command: argument parsing only, one module a command.

Each module's `configure` declares its arguments. Its `run` imports the library, which takes
a second, so that `--help` does not have to.
"""

import argparse
import io
import os
import shlex
import sys
import warnings
from collections.abc import Sequence
from contextvars import copy_context
from typing import Any

from fraglib import InputError, __version__
from fraglib.cli import fit, lab, measures, plan, reproduce, simulate, sweep
from fraglib.errors import in_a_command

COMMANDS = (reproduce, sweep, lab, measures, simulate, plan, fit)


class _Once(argparse.Action):
    """Store an option's value, and refuse a second, which argparse would let replace the first."""

    given = False

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: str | None = None) -> None:
        if self.given:
            raise InputError(f"{flag} is given twice, and takes one value")
        self.given = True
        setattr(namespace, self.dest, values)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. A user's mistake gives one message and exit status 2."""
    parser = argparse.ArgumentParser(prog="fraglib", description="Seismic fragility curves.")
    parser.add_argument("--version", action="version", version=f"fraglib {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in COMMANDS:
        name, summary = module.__name__.rpartition(".")[2], module.__doc__
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.register("action", None, _Once)  # for every option that names no action
        module.configure(command)
        command.set_defaults(run=module.run)
    warnings.formatwarning = lambda message, *_, **__: f"fraglib: warning: {message}\n"
    if isinstance(sys.stdout, io.TextIOWrapper):  # a code page may lack the letters of a name
        sys.stdout.reconfigure(errors="backslashreplace")
    context = copy_context()
    context.run(in_a_command.set, True)
    try:
        options = parser.parse_args(arguments)
        options.typed = shlex.join(["fraglib", *(sys.argv[1:] if arguments is None else arguments)])
        return context.run(options.run, options) or 0
    except InputError as error:
        print(f"fraglib: error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("fraglib: error: there is not enough memory for so many runs", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("fraglib: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
