"""Writes docs/project-report.png, the top of the report that the tutorial ends with. It needs Chromium."""

import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[1]
STEPS = (
    "calc plan.toml",
    "plan 1 --agree-with borrower",
    "calc year-1.toml year-2.toml year-3-corrected.toml",
    "review sign-off 3 --by verifier",
    "review sign-off 4 --by verifier",
    "report sunfield -o sunfield.html",
)


def main() -> None:
    mrv = Path(sys.executable).with_name("mrv")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        shutil.copytree(ROOT / "examples" / "solar-park", folder, dirs_exist_ok=True)
        for step in STEPS:
            subprocess.run([mrv, *shlex.split(step), "--ledger", "picture.db"], cwd=folder, check=True)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1000, "height": 620})
        page.goto(Path(folder, "sunfield.html").as_uri())
        page.screenshot(path=ROOT / "docs" / "project-report.png")


if __name__ == "__main__":
    main()
