"""Runs the manual. Each page gets an empty folder, and its blocks run in order.

- A `python` block is executed.
- Each `crackfe` line of an `sh` or `console` block must exit with status 0, and each `make` target must exist.
  In a block with `$` prompts, the other lines must be what the commands print.
- A `toml` block must be valid, and one that starts with `# NAME.toml` is saved under that name.
- A block is left out if the line before it is `<!-- run by tests/FILE -->`, naming the test that covers it.
"""

import importlib.util
import re
import shlex
import tomllib
from pathlib import Path

import pytest

from crackfe.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- run by (\S+) -->\n)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_and_snippet_runs(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "manual"}
    for elsewhere, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if elsewhere:
            assert (ROOT / elsewhere).exists()
        elif language == "python":
            exec(compile(text, str(page), "exec"), names)
        elif language == "toml":
            assert tomllib.loads(text)
            if named := re.match(r"# (\S+\.toml)\n", text):
                Path(named[1]).write_text(text, encoding="utf-8")
        elif language in ("sh", "console"):
            run_shell(text.replace("\\\n", " "), capsys)


def run_shell(text, capsys):
    capsys.readouterr()
    for line in re.findall(r"^(?:\$ )?(?:\.venv/bin/)?crackfe (.*)", text, re.MULTILINE):
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(line, comments=True))
        assert stop.value.code == 0, f"crackfe {line}\n{capsys.readouterr().err}"
    for target in re.findall(r"^(?:\$ )?make (\w+)", text, re.MULTILINE):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()
    if text.startswith("$ "):
        printed = "".join(capsys.readouterr())
        assert [line for line in text.splitlines() if line not in printed and not line.startswith("$ ")] == [], printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#\s]+)[^)]*\)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_study_file_page_is_that_of_the_schema():
    spec = importlib.util.spec_from_file_location("study_file", ROOT / "docs/study_file.py")
    spec.loader.exec_module(writer := importlib.util.module_from_spec(spec))
    assert writer.PAGE.read_text(encoding="utf-8") == writer.page(), "Run: python docs/study_file.py"
