import re
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_the_page_quotes_the_real_form():
    page = (ROOT / "docs" / "adding-a-form.md").read_text(encoding="utf-8")
    source = (ROOT / "forms" / "pingcha_forms" / "polygon_area.py").read_text(encoding="utf-8")
    quoted = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)).splitlines()
    assert quoted and [line for line in quoted if line not in source] == []
