"""Runs the tests on Python for Windows, under Wine: `make test-windows`. Arguments go to pytest.

It needs Debian on x86-64, and micromamba for conda-forge's build of Python. It installs Wine if that is missing,
and keeps all else in .venv-windows. mrvkit and its dependencies are installed from their wheels, as a user's are.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parent.parent
HOME = ROOT / ".venv-windows"
PYTHON = HOME / "python"
PACKAGES, OWN = HOME / "packages", HOME / "mrvkit"
VERSION = "3.11"  # from 3.12, Python calls functions that Wine 8 lacks
LINKER = "x86_64-w64-mingw32-ld"
DEBIAN = {"wine": ("wine", "wine64"), LINKER: ("binutils-mingw-w64-x86-64",)}
WINE = {
    "WINEPREFIX": str(HOME / "wine"),
    "WINEDEBUG": "-all",
    # The C runtime is Microsoft's own, which comes with Python. A crash must end the run, and not wait for a debugger.
    "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=;winemenubuilder.exe=;winedbg.exe=",
    "LC_ALL": "C.UTF-8",  # or Wine cannot name a file in Japanese
}
OPTIONS = (
    "--ignore=tests/install",  # these build environments from the system's own packages
    *("-p", "no:cacheprovider"),
    *("-o", "faulthandler_timeout=300", "-o", "faulthandler_exit_on_timeout=true"),  # a test that hangs ends the run
)


def run(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True, cwd=ROOT)


def install_debians_packages() -> None:
    if missing := [name for program, names in DEBIAN.items() if not shutil.which(program) for name in names]:
        as_root = ["sudo"] if os.geteuid() else []
        run(*as_root, "apt-get", "update", "-qq")
        quietly = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "install", "-y", "-qq"]
        run(*as_root, *quietly, "--no-install-recommends", *missing)


def install_python() -> None:
    last_step = PYTHON / "bcryptprimitives.dll"
    if last_step.exists():
        return
    if not shutil.which("micromamba"):
        sys.exit("error: micromamba is missing. Fix: install it; it fetches conda-forge's Python for Windows.")
    shutil.rmtree(PYTHON, ignore_errors=True)
    run("micromamba", "create", "-qyp", PYTHON, "--platform", "win-64", "-c", "conda-forge", f"python={VERSION}")
    # Libraries in Rust take their random numbers from a function that Wine 8 has only under an older name.
    exports = HOME / "bcryptprimitives.def"
    exports.write_text("LIBRARY bcryptprimitives\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
    run(LINKER, "--shared", "--entry", "0", "-o", last_step, exports)


def requirements() -> list[str]:
    """pip judges a marker by the system that it runs on, so those for Windows are judged here."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    windows = {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt", "python_version": VERSION}
    stated = map(Requirement, [*project["dependencies"], *project["optional-dependencies"]["test"]])
    wanted = [str(one).partition(";")[0] for one in stated if not one.marker or one.marker.evaluate(windows)]
    return [*wanted, "colorama"]  # click and pytest ask for it on Windows


def install_wheels() -> None:
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--no-warn-conflicts", "--target"]
    wanted, record = requirements(), PACKAGES / "requirements.txt"
    if not record.exists() or record.read_text().splitlines() != wanted:
        shutil.rmtree(PACKAGES, ignore_errors=True)
        run(*pip, PACKAGES, "--platform", "win_amd64", "--python-version", VERSION, "--only-binary", ":all:", *wanted)
        record.write_text("\n".join(wanted))
    shutil.rmtree(OWN, ignore_errors=True)
    run(*pip, OWN, "--no-deps", "--no-build-isolation", ROOT)
    (PYTHON / "Lib" / "site-packages" / "mrvkit.pth").write_text("../../../packages\n../../../mrvkit\n")


def under_wine(*command: object) -> int:
    """Python starts there only if its standard streams are pipes or empty. With CI set, tests demand LibreOffice."""
    kept = {name: value for name, value in os.environ.items() if name != "CI" and not name.startswith("PYTHON")}
    pipes: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(["wine", *map(str, command)], cwd=ROOT, env=kept | WINE, **pipes) as process:
        assert process.stdout
        while chunk := os.read(process.stdout.fileno(), 2**16):
            sys.stdout.buffer.write(chunk)
            sys.stdout.flush()
    return process.returncode


if __name__ == "__main__":
    HOME.mkdir(exist_ok=True)
    install_debians_packages()
    install_python()
    install_wheels()
    # Wine 8 says that it is Windows 7, but its pipes behave as those of Windows 10, and a pool of processes then hangs.
    failed = under_wine("winecfg", "-v", "win10")
    sys.exit(failed or under_wine(PYTHON / "python.exe", "-m", "pytest", *OPTIONS, *sys.argv[1:]))
