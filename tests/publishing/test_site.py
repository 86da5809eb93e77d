import re

import nbformat
import pytest
from publishing.site.pages import build_site

from fraglib.studies.collection import ROOT, notebook_names

pytestmark = pytest.mark.slow


def test_the_site_has_every_figure_and_equation_and_no_dead_link(tmp_path):
    build_site(tmp_path)
    for page in tmp_path.rglob("*.html"):
        for target in re.findall(
            r'<(?:a|img|link)[^>]* (?:href|src)="([^":#]+)["#]', page.read_text()
        ):
            assert (page.parent / target).is_file(), (page, target)
    for name in notebook_names():
        html = (tmp_path / "notebooks" / f"{name}.html").read_text()
        cells = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4).cells
        outputs = [output for cell in cells for output in cell.get("outputs", ())]
        assert html.count("data:image/png") == sum(
            "image/png" in o.get("data", ()) for o in outputs
        )
        prose = re.sub(r"<pre.*?</pre>|<code.*?</code>", "", html, flags=re.DOTALL)
        assert not re.findall(r".{0,40}(?:\$|\\[a-zA-Z]+).{0,20}", prose), "TeX was left as it is"
        equations = sum(cell.source.count("$$") for cell in cells if cell.cell_type == "markdown")
        assert html.count('display="block"') >= equations // 2
