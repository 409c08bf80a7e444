"""Installing packages into an environment of a test's own, with no network."""

import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path


class Environment:
    """A virtual environment that borrows the folders in `borrowed`, for packages that it does not install."""

    def __init__(self, folder, borrowed):
        venv.create(folder / "venv", symlinks=os.name != "nt")
        paths = sysconfig.get_paths("venv", {"base": folder / "venv", "platbase": folder / "venv"})
        self.root, self.scripts, self.folder = folder / "venv", Path(paths["scripts"]), folder / "work"
        self.folder.mkdir()
        Path(paths["purelib"], "borrowed.pth").write_text("".join(f"{path}\n" for path in borrowed), encoding="utf-8")

    def run(self, program, *arguments, code=0, cwd=None, **variables):
        kept = {name: value for name, value in os.environ.items() if not name.startswith(("MRV_", "PYTHON", "PYTEST"))}
        command = [self.scripts / program, *map(str, arguments)]
        done = subprocess.run(command, cwd=cwd or self.folder, env=kept | variables, capture_output=True, timeout=600)
        assert done.returncode == code, (done.stdout + done.stderr).decode(errors="replace")
        return done.stdout.decode()

    def pip(self, *arguments):
        return self.run("python", "-m", "pip", "--disable-pip-version-check", *arguments)

    def install(self, requirement):
        self.pip("install", "--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed", requirement)

    def mrv(self, *arguments, **options):
        return self.run("python", "-m", "mrvkit_cli", *arguments, **options)


def dependency_folders():
    return [path for path in sys.path if Path(path).name in ("site-packages", "dist-packages")]
