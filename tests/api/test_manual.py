"""The manual is true to the code."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FOLDERS = ["streamlat", "plugins", "benchmarks", "tools"]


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


@pytest.fixture(scope="module")
def promised(api):
    return "\n" + "\n".join(api.promised()) + "\n"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_flags_and_names_in_the_manual_are_public(page, promised):
    text = page.read_text(encoding="utf-8").replace("\\\n", " ")
    for command, rest in re.findall(r"(?:^|[`$|] ?)streamlat ([a-z]+) ([^`|\n#]*)", text, re.M):
        for flag in re.findall(r"(?<!\S)--[a-z-]+", rest):
            assert re.search(rf"\ncommand {command}[ a-z]*\({flag}[ =)]", promised), flag
    for name in re.findall(r"`(streamlat\w*\.[\w.]*\w)[`(]", text):
        assert re.search(rf"\s{re.escape(name)}[\s.]", promised) or _is_module(name), name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_modules_in_the_manual_exist(page):
    files = [f.as_posix() for top in FOLDERS for f in (ROOT / top).rglob("*.py")]
    for name in re.findall(
        r"\b(?:\w+/)*(?:_\w+|(?:benchmarks|tools)/\w+)\.py", page.read_text("utf-8")
    ):
        assert any(file.endswith(name) for file in files) or name.endswith("__init__.py"), name


def _is_module(name):
    return any((top / name.replace(".", "/")).is_dir() for top in (ROOT, ROOT / "plugins"))
