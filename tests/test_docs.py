"""The manual's short examples run, and its links lead somewhere."""

import re
import shlex
import shutil

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.parametrize("page", ["docs/commands.md", "docs/extraction.md"])
def test_commands(cli, page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    lines = "".join(blocks(page, "sh")).splitlines()
    assert len(lines) >= 2
    for line in lines:
        echoed, _, command = line.rpartition("chunkparse ")
        assert cli(*shlex.split(command), stdin=" ".join(shlex.split(echoed)[1:-1])).code == 0, line


@pytest.mark.parametrize("page", ["README.md", "docs/commands.md"])
def test_python(page, capsys):
    (program,) = blocks(page, "python")
    exec(program, {})
    assert capsys.readouterr().out.startswith("(TOP (S (NP ")


def test_the_sample_of_output_is_real(parser):
    tree = parser.parse("The council opened a new ferry terminal on Monday.").sentences[0].tree
    assert tree in (ROOT / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
