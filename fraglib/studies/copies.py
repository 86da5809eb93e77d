"""A reader's own copies of the notebooks, with the files that they link to."""

import posixpath
import re
from collections.abc import Callable
from pathlib import Path

from fraglib.files import write_atomically
from fraglib.studies.collection import ROOT, notebook_names

# A path with a dot or a slash in it: so not `f[k](x)` in code, a link within the page, or a URL.
_LINK = re.compile(r"(?<=\]\()([\w./-]*(?:/[\w.-]*|\.(?:md|ipynb|py|csv|cff)))(?=[)#])")
_LINKED = "linked-files"


def relinked(text: str, page: str, place: Callable[[str], str]) -> str:
    """The text of a `page`, with its links mended for a tree in which each file has a new `place`.

    Paths are from the project's root, with forward slashes.
    """

    def mended(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(page), link[0]))
        return posixpath.relpath(place(target), posixpath.dirname(place(page)) or ".")

    return _LINK.sub(mended, text)


def copy_notebooks(folder: Path) -> list[str]:
    """Copy to `folder` each pair of which it has neither half, and return their names.

    What they link to goes into a folder beside them. No file is ever replaced.
    """
    pairs = {name: (f"{name}.ipynb", f"{name}.py") for name in notebook_names()}
    new = [name for name, pair in pairs.items() if not any((folder / x).exists() for x in pair)]
    files = [f"notebooks/{x}" for name in new for x in pairs[name]]  # jupytext: the text is newer

    def place(path: str) -> str:
        if path.startswith("notebooks/"):
            return path.removeprefix("notebooks/")
        if path not in files:
            files.append(path)
        return f"{_LINKED}/{path}"

    for path in files:  # which grows as links are followed
        source = (Path(__file__).parents[2] if path.startswith("fraglib/") else ROOT) / path
        if source.is_dir():
            files += [f"{path}/{x.name}" for x in source.iterdir() if x.name[0] not in "._"]
        elif not (copy := folder / place(path)).exists():
            content = source.read_bytes()
            if path.startswith("notebooks/") or path.endswith(".md"):
                content = relinked(content.decode(), path, place).encode()
            write_atomically(copy, content)
    return new
