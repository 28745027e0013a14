"""No public name, attribute or argument disappears, and the manual is true to the code."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
API = runpy.run_path(str(ROOT / "tools" / "api.py"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_every_promise_is_kept():
    offered = set(API["surface"]())
    offered |= {line.replace("=)", ")") for line in offered}  # a new default breaks nobody
    promised = API["PROMISED"].read_text(encoding="utf-8").split()
    assert len(promised) > 500
    assert [line for line in promised if line not in offered] == []


def test_every_public_name_is_promised_and_in_the_reference():
    promised = set(API["PROMISED"].read_text(encoding="utf-8").split())
    assert set(API["surface"]()) <= promised, "run python tools/api.py"
    reference = API["REFERENCE"].read_text(encoding="utf-8")
    assert [name for _, name, _ in API["members"]() if f"| `{name}" not in reference] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            assert anchor in slugs, f"{file}#{anchor}"


@pytest.mark.parametrize("name", ["README.md", "docs/translating.md"])
def test_the_python_in_the_manual_runs(name, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    text = (ROOT / name).read_text(encoding="utf-8")
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(code, {"__name__": "manual"})
    assert capsys.readouterr().out
