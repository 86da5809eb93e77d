"""Sphinx's settings, and what we teach it: MathML, a folded appendix, and our docstrings."""

import re
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace

from fraglib import InputError, __version__
from publishing.site.running import with_frames
from publishing.site.sources import write_sources

_SETTINGS = {
    "project": "fraglib",
    "release": __version__,
    "author": "the fraglib developers",
    "extensions": ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", __name__],
    "default_role": "code",
    "add_module_names": False,
    "autodoc_typehints": "none",  # the docstrings give the types, with their units
    "autodoc_member_order": "bysource",
    "napoleon_use_ivar": True,
    "toc_object_entries_show_parents": "hide",
    "myst_enable_extensions": ["dollarmath"],
    "myst_dmath_double_inline": True,
    "myst_heading_anchors": 4,
    "nb_execution_mode": "off",
    "nb_render_markdown_format": "myst",
    "nb_code_prompt_show": "Show the code",
    "nb_code_prompt_hide": "Hide the code",
    "html_theme": "sphinx_book_theme",
    "html_title": "fraglib",
    "html_theme_options": {
        "use_download_button": False,
        "use_fullscreen_button": False,
        "navbar_persistent": [],
    },
    "html_math_renderer": "mathml",
    "html_static_path": ["_static"],
    "html_css_files": ["book.css"],
    "html_js_files": ["frames.js"],
    "html_copy_source": False,
    "html_show_copyright": False,
    "html_show_search_summary": False,  # it would fetch pages, which a browser forbids from disk
}


def _mathml(translator: Any, node: nodes.Element) -> None:
    """Browsers draw MathML themselves, so equations need no script."""
    tex = re.sub(r"\\ln (?=[\w\\])", r"\\,\\ln\\, ", node.astext())  # TeX would add these spaces
    if isinstance(node, nodes.math_block):
        translator.body.append(f'<div class="math">{convert(tex, display="block")}</div>')
    else:
        translator.body.append(convert(tex, display="inline"))
    raise nodes.SkipNode


def _fold_appendix(app: Sphinx, tree: nodes.document, name: str) -> None:
    opening = '<details class="appendix"><summary>Show the appendix</summary>'
    for section in tree.findall(nodes.section) if name.startswith("notebooks/") else ():
        if section[0].astext().startswith("Appendix"):
            section.insert(1, nodes.raw("", opening, format="html"))
            section.append(nodes.raw("", "</details>", format="html"))


def _escape(app: Sphinx, *about: Any) -> None:
    """In our docstrings, bars are absolute values and a star stands for several axes."""
    lines = about[-1]
    for k, line in enumerate(lines):
        if not line.startswith((">>>", "...")):
            lines[k] = re.sub(r"(`.*?`)|\||(?<=[( ])\*(?=\w)", lambda x: x[1] or f"\\{x[0]}", line)


def setup(app: Sphinx) -> None:
    """Sphinx calls this, as the module is among its extensions."""
    app.add_html_math_renderer("mathml", (_mathml, None), (_mathml, None))
    app.connect("autodoc-process-docstring", _escape, priority=100)  # before napoleon
    app.connect("doctree-resolved", _fold_appendix)


def build_site(folder: Path, moving: Sequence[str], *, scale: str, cache: Path) -> None:
    """Write the site into `folder`. A link that leads nowhere is an error.

    The `moving` notebooks are run to draw their widgets' frames, unless `cache` has them already.
    """
    run = with_frames(moving, scale, cache)
    with tempfile.TemporaryDirectory() as scratch, docutils_namespace():
        source, built, trees = (Path(scratch) / name for name in ("source", "html", "trees"))
        write_sources(source, {name: text for name, (text, _) in run.items()})
        (source / "conf.py").write_text(f"globals().update({_SETTINGS!r})")
        app = Sphinx(source, source, built, trees, "html", status=None, warningiserror=True)
        app.build()
        if app.statuscode:
            raise InputError("Sphinx found the faults above")
        for name, (_, frames) in run.items():
            if frames.exists():
                shutil.copytree(frames, built / "notebooks" / name)
        for name in run:
            shutil.rmtree(folder / "notebooks" / name, ignore_errors=True)  # the last frames
        shutil.copytree(built, folder, dirs_exist_ok=True)
