import gc
import pickle
import re
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import pytest

from crackfe.cli import main
from crackfe.errors import ComputationError
from crackfe.study.commands import initial_front
from crackfe.study.solving import workers


def _empty_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in "XDG_CACHE_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA":
            patch.setenv(name, str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    """No test reads or fills the cache of whoever runs it."""
    yield from _empty_cache(tmp_path_factory)


@pytest.fixture(scope="module", autouse=True)
def _cache_of_the_file(tmp_path_factory):
    """What one file solves would otherwise take the place of a shipped surrogate in those that happen to follow it."""
    yield from _empty_cache(tmp_path_factory)


@pytest.fixture
def no_solves(monkeypatch):
    """Stands for an installation without the `fe` extra: whatever is asked must be answered from stored solves."""

    def refuse(extra):
        raise ComputationError("This test allows no solve.")

    monkeypatch.setattr(workers, "require_extra", refuse)


@pytest.fixture
def no_child(monkeypatch):
    """Solves in this process. To start a child takes two seconds, which is longer than a small solve."""

    def here(function, argument, progress, **_):
        return pickle.loads(pickle.dumps(function(pickle.loads(pickle.dumps(argument)), progress)))

    for module in workers, initial_front:
        monkeypatch.setattr(module, "in_child", here)


def pytest_itemcollected(item):
    if _file_of(item) in SLOW:
        item.add_marker(pytest.mark.slow)


def pytest_collection_modifyitems(items):
    """The slow files go first, so that the cores finish together."""
    items.sort(key=lambda item: _file_of(item) not in SLOW)


def _file_of(item):
    return item.path.relative_to(Path(__file__).parent).as_posix()


def pytest_collection_finish():
    """The garbage collector would otherwise walk through all the modules and tests again and again."""
    gc.freeze()


def pytest_runtest_setup(item):
    if "calculix" in item.fixturenames and sys.platform != "linux" and not shutil.which("ccx"):
        pytest.skip("CalculiX is not installed")


ROOT = Path(__file__).parent.parent
SLOW = (ROOT / "tests/slow.txt").read_text(encoding="utf-8").splitlines()
NUMBER = re.compile(r"(\d+(?:\.\d+)?)")
SAMPLING_ERROR = 0.03  # round-off differs between computers, and adaptive sampling then draws other cracks
BLOCK = re.compile(r"^(?:<!-- run by (\S+) -->\n)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


class Manual:
    """Runs blocks of the manual in the current folder, as `test_docs.py` describes."""

    def __init__(self, capsys):
        self.capsys, self.names = capsys, {"__name__": "manual"}

    def blocks(self, page):
        """For each block: the test that it names, if any, its language and its text."""
        return BLOCK.findall(page.read_text(encoding="utf-8"))

    def run(self, page, language, text):
        if language == "python":
            exec(compile(text, str(page), "exec"), self.names)
        elif language == "toml":
            assert tomllib.loads(text)
            if named := re.match(r"# (\S+\.toml)\n", text):
                Path(named[1]).write_text(text, encoding="utf-8")
        elif language in ("sh", "console"):
            self._run_shell(text.replace("\\\n", " "))

    def _run_shell(self, text):
        self.capsys.readouterr()
        for line in re.findall(r"^(?:\$ )?(?:\.venv/bin/)?crackfe (.*)", text, re.MULTILINE):
            with pytest.raises(SystemExit) as stop:
                main(shlex.split(line, comments=True))
            assert stop.value.code == 0, f"crackfe {line}\n{self.capsys.readouterr().err}"
        for target in re.findall(r"^(?:\$ )?make (\w+)", text, re.MULTILINE):
            assert f"\n{target}:" in (ROOT / "Makefile").read_text()
        if text.startswith("$ "):
            printed = "".join(self.capsys.readouterr())
            shown = [line for line in text.splitlines() if not line.startswith("$ ")]
            share = SAMPLING_ERROR * ("reliability index" in text)
            assert [line for line in shown if not _is_printed(line, printed, share)] == [], printed


def _is_printed(line, printed, share):
    """An ellipsis stands for words that are left out. Each number may differ by a `share` of itself."""
    for piece in line.split("…"):
        words = NUMBER.split(piece.strip())
        pattern = NUMBER.pattern.join(r"\s+".join(map(re.escape, text.split(" "))) for text in words[::2])
        expected = pytest.approx([float(number) for number in words[1::2]], rel=share)
        found = ([float(number) for number in match.groups()] for match in re.finditer(pattern, printed))
        if piece not in printed and not (share and any(numbers == expected for numbers in found)):
            return False
    return True


@pytest.fixture
def manual(capsys):
    return Manual(capsys)


@pytest.fixture
def manual_block(manual, request):
    """Runs the block of the manual that names this test, after its page's study files. The test must call it."""
    test = f"{request.path.relative_to(ROOT).as_posix()}::{request.node.originalname}"
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
    waiting = [page for page in pages if test in [named for named, _, _ in manual.blocks(page)]]
    assert waiting, f"No block of the manual is marked <!-- run by {test} -->"

    def run():
        while waiting:
            for named, language, text in manual.blocks(page := waiting.pop()):
                if named == test or language == "toml":
                    manual.run(page, language, text)

    yield run
    assert not waiting, "The test did not run its block of the manual."
