import re
import shutil

import pytest

from support import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f"(docs/{page.name})" not in readme] == []


def test_the_readme_shows_real_output(mrv):
    (session,) = blocks("README.md", "console")
    steps = [step.partition("\n") for step in session.split("$ mrv ")[1:]]
    assert [mrv(*command.split()).stdout for command, _, _ in steps] == [shown for _, _, shown in steps]


def test_the_library_example_runs(mrv, capsys):
    shutil.copytree(EXAMPLES, "examples")
    for example in blocks("docs/library.md", "python"):
        exec(example, {})
    printed = capsys.readouterr().out
    assert " 32709 " in printed
    assert printed.endswith("3 True\n56960\nTrue\nTrue\n56960\n")


def test_the_project_file_example_calculates(mrv, tmp_path):
    (tmp_path / "p.toml").write_text(blocks("docs/project-file.md", "toml")[0], encoding="utf-8")
    assert mrv("calc", "p.toml").stderr == ""
