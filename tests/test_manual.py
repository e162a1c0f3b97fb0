import re
from pathlib import Path

import pytest

from pingcha.api import compute
from pingcha.kit.form import all_forms
from pingcha.ui.dialogs.help import page_for

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md")])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_lead_somewhere(page):
    targets = re.findall(r'\]\(([^)#:]+)[)#]|src="([^"]+)"', page.read_text(encoding="utf-8"))
    assert not [target for target in map("".join, targets) if not (page.parent / target).exists()]


@pytest.mark.parametrize("form", list(all_forms()))
def test_every_form_has_its_page(form):
    assert page_for(form)


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/first-sheet*.md")), ids=lambda page: page.name)
def test_the_first_sheet_comes_out_as_its_page_says(page):
    text = page.read_text(encoding="utf-8")
    keys = ["A.x", "A.y", "B.x", "B.y", "C.x", "C.y", "angle.1", "angle.2", "angle.3", "angle.4", "m"]
    point = compute("figure-1", dict(zip(keys, re.findall(r"`([\d.]+)`", text), strict=False)))["points"]["I"]
    for stated in (f"x = {point['x']:,.1f}", f"y = {point['y']:,.1f}", f"M = {point['mp']:.2f} m"):
        assert stated.replace(",", " ") in text
