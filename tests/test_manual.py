"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil

import pytest

import anchorplan
from anchorplan.cli import main
from anchorplan.storage import MANUAL, RESOURCES

PAGES = [MANUAL.parent / "README.md", *sorted(MANUAL.glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def examples_of(page):
    blocks = FENCE.findall(page.read_text("utf-8"))
    return [(kind, code) for kind, code in blocks if kind in ("sh", "python", "json")]


def prose_of(page):
    return FENCE.sub("", page.read_text("utf-8"))


def headings_of(page):
    titles = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", [*filter(examples_of, PAGES)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(RESOURCES / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, code in examples_of(page):
        if kind == "python":
            exec(code, names)
        elif kind == "json" and '"format"' in code:
            (tmp_path / "shown.plan.json").write_text(code, "utf-8")
            assert anchorplan.solve(anchorplan.load("shown.plan.json"), step_m=1).floor.any()
        elif kind == "sh":
            for line in filter(None, code.replace("\\\n", " ").splitlines()):
                program, *arguments = shlex.split(line, comments=True)
                assert program != "anchorplan" or main(arguments) == 0, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose_of(page)):
        name, _, heading = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not heading or heading in headings_of(target), link


@pytest.mark.parametrize("contents", [PAGES[0], MANUAL / "index.md"], ids=lambda page: page.name)
def test_every_page_is_listed(contents):
    text = contents.read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"{page.name})" not in text] in ([], ["index.md"])


def test_every_public_name_and_command_is_described(capsys):
    text = (MANUAL / "commands.md").read_text("utf-8")
    with pytest.raises(SystemExit):
        main(["--help"])
    commands = re.findall(r"^    ([a-z-]+)", capsys.readouterr().out, re.MULTILINE)
    assert len(commands) > 6
    assert [name for name in (*anchorplan.__all__, *commands) if f"`{name}" not in text] == []
