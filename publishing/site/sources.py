"""What Sphinx reads: the README, the manual, the notebooks, and the files they link to."""

import re
import shutil
from collections.abc import Mapping
from pathlib import Path

import nbformat
import pandas as pd

import fraglib
from fraglib.errors import InputError
from fraglib.files import write_atomically
from fraglib.studies.collection import ROOT, notebook_names
from fraglib.studies.copies import relinked

_ANCHOR = re.compile(r"(\]\((?:[\w./-]+\.ipynb)?#)([^)\s]+)")
_PACKAGES = {"fraglib": fraglib} | {
    f"fraglib.{name}": package
    for name in fraglib.__all__
    if hasattr(package := getattr(fraglib, name), "__all__")
}


def _toctree(caption: str, entries: list[str]) -> str:
    lines = "\n".join(entries)
    return f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{lines}\n```\n"


def _contents(manual: list[str], notebooks: Mapping[str, str]) -> str:
    titles = {name: re.search(r'"# (.*?)(\\n)?"', text)[1] for name, text in notebooks.items()}
    chapters = [f"{name[:2]} · {title} <notebooks/{name}>" for name, title in titles.items()]
    api = [f"api/{name}" for name in _PACKAGES]
    return _toctree("Notebooks", chapters) + _toctree("Manual", manual) + _toctree("API", api)


def _api(name: str) -> str:
    package, lines = _PACKAGES[name], [name, "=" * len(name), "", f".. py:module:: {name}", ""]
    for exported in package.__all__:
        value = getattr(package, exported)
        if isinstance(value, type):
            lines += [f".. autoclass:: {exported}", "   :members:", ""]
        elif callable(value):
            lines += [f".. autofunction:: {exported}", ""]
    return "\n".join(lines)


def _listing(path: str) -> str:
    """A page that shows a source file, a table or a folder."""
    source = ROOT / path
    if source.is_dir():
        names = sorted(x.name for x in source.iterdir() if x.name[0] not in "._")
        body = "\n".join(f"- [`{name}`]({source.name}/{name})" for name in names)
    elif source.suffix == ".csv":
        table = pd.read_csv(source, dtype=str, keep_default_na=False).to_html(index=False, border=0)
        body = f'```{{raw}} html\n<div style="overflow-x: auto">{table}</div>\n```'
    else:
        language = "python" if source.suffix == ".py" else "text"
        body = f"`````{language}\n{source.read_text(encoding='utf-8')}`````"
    return f"---\norphan: true\nnosearch: true\n---\n# `{path}`\n\n{body}\n"


def _notebook(text: str) -> str:
    """With JupyterLab's folds and anchors put in MyST's terms."""
    notebook = nbformat.reads(text, as_version=4)
    for cell in notebook.cells:
        if cell.metadata.get("jupyter", {}).get("source_hidden"):
            cell.metadata.tags = ["hide-input"]
    return _ANCHOR.sub(
        lambda x: x[1] + re.sub(r"[^\w-]", "", x[2].lower()), nbformat.writes(notebook)
    )


def write_sources(folder: Path, fresh: Mapping[str, str]) -> None:
    """Fill `folder`. A notebook has its committed outputs, unless `fresh` has a text for it."""
    notebooks = {
        name: fresh.get(name) or (ROOT / f"notebooks/{name}.ipynb").read_text(encoding="utf-8")
        for name in notebook_names()
    }
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    listed = re.findall(r"\]\((docs/[\w-]+\.md)", readme.partition("\n## Manual")[2])
    present = sorted(f"docs/{x.name}" for x in ROOT.glob("docs/[!.]*.md"))
    manual = list(dict.fromkeys([*listed, *present]))
    pages = ["README.md", *manual, *(f"notebooks/{name}.ipynb" for name in notebooks)]
    in_contents = set(pages)

    def place(path: str) -> str:
        if not (ROOT / path).exists():
            raise InputError(f"{page} links to {path}, which does not exist")
        if path not in pages:
            pages.append(path)
        if path == "README.md":
            return "index.md"
        return path if path.endswith((".md", ".ipynb", ".png")) else f"{path}.md"

    for page in pages:  # which grows as links are followed
        if page.endswith(".png"):
            write_atomically(folder / page, (ROOT / page).read_bytes())
            continue
        if page.endswith(".ipynb"):
            text = _notebook(notebooks[Path(page).stem])
        elif page.endswith(".md"):
            text = (ROOT / page).read_text(encoding="utf-8")
            text = text if page in in_contents else f"---\norphan: true\n---\n{text}"
        else:
            text = _listing(page)
        if page.endswith((".md", ".ipynb")) or (ROOT / page).is_dir():
            text = relinked(text, page, place)
        contents = _contents(manual, notebooks) if page == "README.md" else ""
        write_atomically(folder / place(page), text + contents)
    for name in _PACKAGES:
        write_atomically(folder / "api" / f"{name}.rst", _api(name))
    shutil.copytree(Path(__file__).with_name("static"), folder / "_static")
