"""What the tests of the ledger and its proofs share."""

import json
import re
import sqlite3
from contextlib import closing

import attrs

import mrvkit_jmrv
from mrvkit import Registry, Rule, Snapshot, calculate, hookimpl
from mrvkit_ledger import Ledger, record
from mrvkit_ledger.entry import FIRST_PREVIOUS, Draft, canonical, sha256
from support import tamper, wind_project


def note(text="A remark", project="wind", **files):
    """An entry of a kind that no part of mrvkit knows."""
    return Draft.of("remark", project, {"text": text}, [Snapshot(name, [data]) for name, data in files.items()])


def three_entries(folder, registry):
    """A ledger of two projects' calculations, the first with evidence, and between them a remark with a file."""
    (folder / "meter.pdf").write_bytes(b"%PDF the meter's certificate")
    wind = wind_project(folder / "wind.toml", generated='{ value = "1000 MWh", evidence = "meter.pdf" }')
    other = wind_project(folder / "other.toml", id="other-borrower", generated='"7654.321 MWh"')
    with Ledger(folder / "mrv.db") as ledger:
        record(ledger, calculate(wind, registry=registry), by="analyst")
        ledger.append(note(letter=b"Dear committee"), by="verifier")
        record(ledger, calculate(other, registry=registry), by="analyst")
    return ledger.path


def with_plugin(**registered):
    """A registry of J-MRV and a plugin whose registering hooks give these lists."""
    hooks = {name: staticmethod(hookimpl(lambda *, items=items: items)) for name, items in registered.items()}
    return Registry([mrvkit_jmrv, type("extra", (), hooks)])


def with_rule(deductions):
    """A registry in which the rule `discount` has this hook."""
    module = type("Hooks", (), {"Inputs": attrs.make_class("Inputs", []), "deductions": staticmethod(deductions)})
    rule = Rule(id="discount", version="1", default=True, title="Discount", citation="A test", module=module)
    return with_plugin(register_rules=[rule])


def rows(path, sql):
    with closing(sqlite3.connect(path)) as db:
        return db.execute(sql).fetchall()


def rewrite(path, number, change):
    """Changes an entry's JSON in place, and works out every hash again, as a thorough forger would."""
    previous, new_hashes = FIRST_PREVIOUS, {}
    for at, old_hash, text in rows(path, "SELECT number, hash, entry FROM entries"):
        if '"signature"' not in text:
            text = re.sub("[0-9a-f]{64}", lambda found: new_hashes.get(found[0], found[0]), text)
        data = json.loads(text) | {"previous": previous}
        if at == number:
            change(data)
        text = canonical(data)
        previous = new_hashes[old_hash] = sha256(text.encode())
        tamper(path, ("UPDATE entries SET entry = ?, hash = ? WHERE number = ?", (text, previous, at)))


def node_of(data, symbol):
    return next(node for node in data["body"]["graph"]["nodes"] if node.get("symbol") == symbol)
