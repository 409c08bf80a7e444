import doctest
import re
import shlex
import shutil

import pytest

from support import EXAMPLES, ROOT

each_page = pytest.mark.parametrize(("page", "folder"), [("tutorial", "solar-park"), ("procedure-example", "tutorial")])


def blocks(page, language):
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def follow(mrv, page):
    steps = [step.partition("\n") for block in blocks(page, "console") for step in f"\n{block}".split("\n$ mrv ")[1:]]
    assert steps
    for command, _, shown in steps:
        printed = mrv(*shlex.split(command), code=int(shown.startswith("error:"))).output
        assert doctest.OutputChecker().check_output(shown.strip(), printed.strip(), doctest.ELLIPSIS), printed


@pytest.mark.parametrize("page", ["procedure", "ledger", "committee"])
def test_a_page_of_rules_prints_what_it_says(mrv, tmp_path, page):
    shutil.copytree(EXAMPLES / "tutorial", tmp_path, dirs_exist_ok=True)
    (tmp_path / "first.toml").write_text(blocks("committee", "toml")[0], encoding="utf-8")
    follow(mrv, page)


@each_page
def test_the_page_prints_what_it_says(mrv, tmp_path, page, folder):
    shutil.copytree(EXAMPLES / folder, tmp_path, dirs_exist_ok=True)
    follow(mrv, page)
    verified = {"solar-park": "117,220.00", "tutorial": "56,510.00"}[folder]
    assert verified in (tmp_path / "public.html").read_text(encoding="utf-8")


@each_page
def test_the_files_that_it_shows_are_the_examples(page, folder):
    files = {path.read_text(encoding="utf-8") for path in (EXAMPLES / folder).glob("*.toml")}
    assert set() < set(blocks(page, "toml")) <= files
