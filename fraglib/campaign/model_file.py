"""A model named as `file.py:function`, which is only ever executed in worker processes."""

import ast
import sys
from dataclasses import dataclass
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from fraglib.campaign.rows import Structure
from fraglib.errors import InputError, require_known
from fraglib.motions.motion import Motion

_DEFINITIONS = (ast.FunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom)


@dataclass(frozen=True)
class ModelFile:
    """The file's text travels, so that editing it does not disturb a campaign under way."""

    path: Path
    source: bytes
    name: str

    @classmethod
    def named(cls, text: str) -> "ModelFile":
        file, _, name = text.rpartition(":")
        if not (file and name.isidentifier()):
            raise InputError(f"name a model of your own as file.py:function, not {text!r}")
        try:
            return cls(Path(file).resolve(), Path(file).read_bytes(), name)
        except OSError as error:
            raise InputError(f"cannot read the model {file}: {error.strerror}") from None

    def load(self) -> "LoadedModel":
        """Execute the file as an import would, with its folder first on the path."""
        tree = ast.parse(self.source, str(self.path))
        taken = self.path.stem in sys.modules or not self.path.stem.isidentifier()
        module = ModuleType("fraglib_model" if taken else self.path.stem)
        module.__file__, sys.modules[module.__name__] = str(self.path), module
        sys.path.insert(0, str(self.path.parent))
        sys.argv[:] = [str(self.path)]
        exec(compile(tree, self.path, "exec"), vars(module))
        functions = [name for name, value in vars(module).items() if callable(value)]
        if not functions:
            raise InputError(f"{self.path.name} defines no function")
        require_known(f"function of {self.path.name}", self.name, functions)
        actions = ast.Module([statement for statement in tree.body if _acts(statement)], [])
        setup = FunctionType(compile(actions, self.path, "exec"), vars(module))
        return LoadedModel(getattr(module, self.name), setup)


@dataclass(frozen=True)
class LoadedModel:
    """The function, with what else its file does on import, such as building an OpenSees model.

    `setup` is never called. It is here to be part of the fingerprint.
    """

    function: Structure
    setup: FunctionType

    def __call__(self, motion: Motion) -> Any:
        return self.function(motion)


def _acts(statement: ast.stmt) -> bool:
    """Whether a statement at the top of a file may do more, on import, than name a value."""
    if isinstance(statement, _DEFINITIONS):
        return False
    if isinstance(statement, ast.If) and ast.unparse(statement.test) == "__name__ == '__main__'":
        return False
    return any(
        isinstance(node, ast.Call)
        or (isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Store))
        for node in ast.walk(statement)
    )
