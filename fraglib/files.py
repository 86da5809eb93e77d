"""Writing files so that a crash or a full disk never leaves half of one."""

import os
import uuid
from pathlib import Path

from fraglib.errors import InputError


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Replace `path` with `content` (text as UTF-8) in one step, making its folder if needed."""
    path = Path(path)
    draft = path.parent / f".{path.name}.{uuid.uuid4().hex}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
