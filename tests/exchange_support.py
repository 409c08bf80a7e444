"""A lender and a verifier, each in a folder of their own. Only bundles and responses pass between them."""

import json
import shutil
from contextlib import chdir
from pathlib import Path

import attrs

from ledger_support import rewrite
from support import run_mrv, wind_project


@attrs.frozen
class Side:
    folder: Path

    def __call__(self, *arguments, code=0):
        with chdir(self.folder):
            return run_mrv(*arguments, code=code)

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").stdout.splitlines()[-1])

    def __truediv__(self, name):
        return self.folder / name


class Lender(Side):
    def measure(self, *options, mwh=800, year=2024, stage="monitored", **changes):
        fields = {"generated": f'"{mwh} MWh"', "start": f"{year}-01-01", "end": f"{year}-12-31", "stage": stage}
        return self.json("calc", wind_project(self / "wind.toml", **fields | changes), *options)

    def send(self, verifier, *choice, name="b.zip"):
        """Returns the sender's warnings."""
        sent = self("bundle", *(choice or ["--project", "wind"]), "-o", name)
        shutil.copy(self / name, verifier / name)
        return sent.stderr

    def receive(self, verifier, *options, name="r.json", code=0):
        """Imports the response. One that is refused must leave the ledger as it was."""
        shutil.copy(verifier / name, self / name)
        before = self.json("log")
        result = self("review", "import", name, *options, code=code)
        assert not code or self.json("log") == before
        return result.output

    def as_first_release(self, number):
        """Makes an entry look as if it had been recorded before the ledger raised alerts."""
        rewrite(
            self / "mrv.db", number, lambda data: data.update(filing={"project_key": data["filing"]["project_key"]})
        )


class Verifier(Side):
    def answer(self, *arguments, bundle="b.zip", name="r.json", key=("--key", "v.key"), code=0):
        return self("review", *arguments, "--ledger", bundle, "-o", name, *key, code=code).output


def both_sides(folder):
    """The lender has a plan in entry 1, its monitoring plan in entry 2, and 400 tCO2e monitored in entry 3."""
    lender, verifier = Lender(folder / "lender"), Verifier(folder / "verifier")
    for side in (lender, verifier):
        side.folder.mkdir()
    lender.measure(stage="planned", mwh=1000)
    lender("plan", 1, "--agree-with", "borrower")
    lender.measure()
    verifier("key", "new", "verifier", "-o", "v.key")
    lender.send(verifier)
    return lender, verifier
