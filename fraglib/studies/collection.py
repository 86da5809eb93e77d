"""Where the notebooks and published values are, and what parameters a notebook takes."""

import ast
from pathlib import Path
from typing import Any

from fraglib.errors import require_known

_PACKAGE = Path(__file__).parents[1]
ROOT = _PACKAGE / "collection" if (_PACKAGE / "collection").is_dir() else _PACKAGE.parent
"""The folder with `notebooks/` and `data/`: inside the package if installed from a wheel."""


def notebook_names() -> list[str]:
    """The names of all notebooks, in reading order."""
    return sorted(path.stem for path in (ROOT / "notebooks").glob("[0-9][0-9]_*.py"))


def notebook_name(given: str) -> str:
    """The notebook meant by a name such as `01_steel_frame`, `01` or `01_steel_frame.ipynb`."""
    names = notebook_names()
    stem = given.removesuffix(".ipynb").removesuffix(".py").removeprefix("notebooks/")
    name = next((name for name in names if stem in (name[:2], name[3:])), stem)
    require_known("notebook", name, names)
    return name


def read_notebook(name: str) -> Any:
    """A notebook without outputs, from its text source."""
    import jupytext

    return jupytext.read(ROOT / "notebooks" / f"{name}.py")


def default_parameters(name: str) -> dict[str, Any]:
    """The literals in a notebook's `parameters` cell."""
    cells = read_notebook(name).cells
    source = next(cell.source for cell in cells if "parameters" in cell.metadata.get("tags", ()))
    return {key: ast.literal_eval(value) for key, value in assignments(source).items()}


def assignments(source: str) -> dict[str, ast.expr]:
    """The names that a cell assigns, with their expressions."""
    statements = (node for node in ast.parse(source).body if isinstance(node, ast.Assign))
    return {ast.unparse(node.targets[0]): node.value for node in statements}
