import re
import shlex
import shutil
from pathlib import Path

import pytest

from support import EXAMPLES, ROOT

WITH_EXAMPLES = """project-file templates years readings lists alerts factors grid-factor cdm-tools acm0012 comparison
analysis reports portfolio"""
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose) + re.findall(r'<img src="([^"]+)"', prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_contents_list_every_page():
    contents = (ROOT / "docs" / "README.md").read_text(encoding="utf-8")
    pages = {page.name for page in (ROOT / "docs").glob("*.md")} - {"README.md"}
    assert [page for page in pages if f"]({page})" not in contents] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_a_heading_find_it(page):
    def anchors(target):
        headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    links = re.findall(r"\]\(([\w./-]*)#([^)]+)\)", page.read_text(encoding="utf-8"))
    assert [link for link in links if link[1] not in anchors(page.parent / (link[0] or page.name))] == []


def follow(session, mrv, monkeypatch):
    """Types each command of a console block. A page may wrap long lines, and leave output out with three dots."""
    for step in f"\n{session}".split("\n$ ")[1:]:
        command, _, shown = step.partition("\n")
        program, *arguments = shlex.split(command)
        if program == "cd":
            monkeypatch.chdir(*arguments)
            continue
        printed = mrv(*arguments).output
        pattern = ".*".join(re.escape(" ".join(part.split())) for part in shown.split("..."))
        assert re.fullmatch(pattern, " ".join(printed.split())), printed


@pytest.mark.parametrize("session", blocks("README.md", "console"), ids=["slip", "first steps"])
def test_the_readme_shows_real_output(mrv, monkeypatch, session):
    follow(session, mrv, monkeypatch)


def test_the_readme_counts_the_published_projects():
    published = [*ROOT.glob("tests/published/*/project.toml"), *ROOT.glob("tests/projects/published-*.toml")]
    assert f"[{len(published)} projects]" in (ROOT / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", WITH_EXAMPLES.split())
def test_a_page_s_examples_print_what_it_says(mrv, monkeypatch, name):
    page = ROOT / "docs" / f"{name}.md"
    for file, text in re.findall(r"as `([\w.]+)`:\n\n```\w+\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
        Path(file).write_text(text, encoding="utf-8")
    first, *others = blocks(page, "console")
    for session in (first, *others):
        follow(session, mrv, monkeypatch)


def test_the_library_example_runs(mrv, capsys):
    shutil.copytree(EXAMPLES, "examples")
    for example in blocks("docs/library.md", "python"):
        exec(example, {})
    printed = capsys.readouterr().out
    assert " 32709 " in printed
    assert printed.startswith("['sign-off']\nTrue 56960\nTrue\n")
    assert printed.endswith("3 True True\nTrue\n")


def test_the_example_of_the_formats_follows_a_ledger_to_its_last_hash(mrv, capsys):
    mrv("calc", EXAMPLES / "tutorial" / "plan.toml", EXAMPLES / "tutorial" / "2024.toml")
    exec(blocks("docs/formats.md", "python")[0], {})
    assert f"Last hash: {capsys.readouterr().out.split()[-1]}" in mrv("verify").stdout


def test_the_project_file_example_calculates(mrv, tmp_path):
    (tmp_path / "p.toml").write_text(blocks("docs/project-file.md", "toml")[0], encoding="utf-8")
    assert mrv("calc", "p.toml").stderr == ""
