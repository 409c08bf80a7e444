import doctest
import re
import shlex
import shutil

from support import EXAMPLES, ROOT

PAGE = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE)


def test_the_tutorial_prints_what_it_says(mrv, tmp_path):
    shutil.copytree(EXAMPLES / "tutorial", tmp_path, dirs_exist_ok=True)
    steps = [step.partition("\n") for block in blocks("console") for step in f"\n{block}".split("\n$ mrv ")[1:]]
    for command, _, shown in steps:
        printed = mrv(*shlex.split(command), code=int(shown.startswith("error:"))).output
        assert doctest.OutputChecker().check_output(shown.strip(), printed.strip(), doctest.ELLIPSIS), printed
    assert "56,510.00" in (tmp_path / "public.html").read_text(encoding="utf-8")


def test_the_files_that_it_shows_are_the_examples():
    files = [(EXAMPLES / "tutorial" / name).read_text(encoding="utf-8") for name in ("2024.toml", "meeting.toml")]
    assert blocks("toml") == files
