"""`python -m fraglib` is the `fraglib` command."""

from fraglib.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
