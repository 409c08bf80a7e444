"""The verifier has v.key. `other.key` is another key of the same name. The monitored entry 3 has 400 tCO2e."""

import json
import shutil
import zipfile
from datetime import UTC, datetime, timedelta

import pytest

from exchange_support import both_sides
from ledger_support import rewrite
from mrvkit_ledger import Ledger
from mrvkit_ledger.keys import SigningKey
from mrvkit_ledger.procedure.steps import Actor, append_step
from mrvkit_ledger.proof import check_bundle

REAL, OTHER, DECLARED = ("--key", "v.key"), ("--key", "other.key"), ("--by", "verifier")
TODAY = datetime.now(UTC).date()


@pytest.fixture
def sides(mrv, tmp_path):
    lender, verifier = both_sides(tmp_path)
    shutil.copy(verifier / "v.key", lender / "v.key")
    lender("key", "new", "verifier", "-o", "other.key")
    shutil.copy(lender / "other.key", verifier / "other.key")
    for name in ("v", "other"):
        lender("key", "show", f"{name}.key", "-o", f"{name}.pub")
    return lender, verifier


@pytest.fixture
def lender(sides):
    return sides[0]


def by_trust(lender, *options):
    return lender.json("portfolio", *options).get("verified_by_trust", {})


def test_from_the_first_trust_on_only_a_trusted_key_closes_or_signs_off(lender):
    lender("review", "raise", 3, "Why?", *REAL)
    lender("review", "answer", 4, "Because")
    lender("key", "trust", "v.pub", "--role", "verifier")
    assert "--key FILE" in lender("status", "wind").stdout
    for step in (["close", 4], ["sign-off", 3]):
        if step[0] == "sign-off":
            lender("review", "close", 4, *REAL)
        assert "is not signed" in lender("review", *step, *DECLARED, code=1).stderr
        assert "is not one of those" in lender("review", *step, *OTHER, code=1).stderr
    assert by_trust(lender) == {}
    lender("review", "sign-off", 3, *REAL)
    assert by_trust(lender) == {"trusted": "400"}
    lender("review", "raise", 3, "Anyone may still ask", "--by", "auditor")
    assert by_trust(lender) == {}


def test_revoking_the_last_key_opens_nothing_and_earlier_sign_offs_stand(lender):
    lender("key", "trust", "v.pub")
    lender("review", "sign-off", 3, *REAL)
    assert "no key is trusted now" in lender("key", "revoke", "v.pub", "--reason", "Contract ended").stderr
    later = lender.measure(year=2025, mwh=900)["entry"]
    for who in (REAL, OTHER, DECLARED):
        lender("review", "sign-off", later, *who, code=1)
    assert by_trust(lender) == {"trusted": "400"}
    assert "mrv key trust" in lender("status", "wind").stdout
    assert [key["trusted"] for key in lender.json("key", "list")["keys"]] == [False]
    assert "trusted again" in lender("key", "trust", "v.pub").stderr
    lender("review", "sign-off", later, *REAL)
    assert by_trust(lender) == {"trusted": "850"}


def test_an_import_is_judged_by_the_keys_of_its_own_moment(sides):
    lender, verifier = sides
    verifier.answer("sign-off", 3)
    verifier.answer("sign-off", 3, key=DECLARED, name="unsigned.json")
    lender("key", "trust", "other.pub")
    assert "ask the verifier for a response that is signed" in lender.receive(verifier, name="unsigned.json", code=1)
    assert "mrv key trust" in lender.receive(verifier, code=1)
    assert "another key of this name" in lender("key", "trust", "v.pub").stderr
    lender.receive(verifier, "--dry-run")
    lender("key", "revoke", "v.pub", "--reason", "Lost")
    assert "was revoked in entry 6" in lender.receive(verifier, code=1)


def test_a_verifier_with_a_bundle_is_told_what_the_lender_will_need(sides):
    lender, verifier = sides
    lender("review", "raise", 3, "Why?", *REAL)
    lender("review", "answer", 4, "Because")
    lender("key", "trust", "other.pub")
    assert lender.send(verifier, 1, 2, 3, 4, 5) == ""
    verifier.answer("close", 4, key=DECLARED, code=1)
    assert "cannot import this step until it trusts" in verifier.answer("close", 4)
    verifier.answer("sign-off", 3)
    lender("key", "trust", "v.pub")
    lender.receive(verifier)
    assert by_trust(lender) == {"trusted": "400"}


def test_a_stronger_sign_off_may_follow_and_no_other(lender):
    lender("review", "sign-off", 3, *DECLARED)
    lender("review", "sign-off", 3, "--by", "auditor", code=1)
    assert by_trust(lender) == {"declared": "400"}
    lender("review", "sign-off", 3, *OTHER)
    for who in (DECLARED, REAL):
        lender("review", "sign-off", 3, *who, code=1)
    lender("key", "trust", "v.pub")
    assert "stay untrusted: entry 5" in lender("key", "trust", "other.pub").stderr
    assert by_trust(lender) == {"untrusted": "400"}
    lender("review", "sign-off", 3, *REAL)
    lender("review", "sign-off", 3, *REAL, code=1)
    assert by_trust(lender) == {"trusted": "400"}
    lender("review", "raise", 3, "Why?", *REAL)
    assert by_trust(lender) == {}


def test_a_signed_response_may_follow_a_declared_sign_off(sides):
    lender, verifier = sides
    lender("review", "sign-off", 3, *DECLARED)
    lender.send(verifier)
    verifier.answer("sign-off", 3)
    lender.receive(verifier)
    assert by_trust(lender) == {"untrusted": "400"}


def test_with_no_trusted_key_a_signed_finding_that_others_settle_gets_a_warning(lender):
    lender("review", "raise", 3, "Why?", *REAL)
    lender("review", "answer", 4, "Because")
    assert "and this step with none" in lender("review", "close", 4, "--by", "colleague").stderr
    assert "and this step with another" in lender("review", "sign-off", 3, *OTHER).stderr


@pytest.mark.parametrize(("days_ago", "trust"), [(10, "revoked"), (11, "trusted")])
def test_a_revocation_flags_what_was_recorded_from_its_date_on(lender, days_ago, trust):
    lender("key", "trust", "v.pub")
    lender("review", "sign-off", 3, *REAL)
    rewrite(lender / "mrv.db", 5, lambda data: data.update(recorded_at=f"{TODAY - timedelta(days_ago)}T12:00:00Z"))
    lender("key", "revoke", "v.pub", "--reason", "Stolen", "--date", TODAY - timedelta(10))
    assert by_trust(lender) == {trust: "400"}
    assert ("revokes that key" in lender("disclose").stderr) == (trust == "revoked")
    lender("bundle", 3, 5, "-o", "b.zip")
    assert f"sign-off ({trust} key)" in "".join(check_bundle.check(str(lender / "b.zip"))).lower()
    lender("key", "trust", "other.pub")
    lender("review", "sign-off", 3, *OTHER, code=int(trust == "trusted"))
    assert by_trust(lender) == {"trusted": "400"} and lender("disclose").stderr == ""


def test_the_totals_of_an_earlier_day_know_no_later_revocation(lender):
    lender("review", "sign-off", 3, *REAL)
    lender("key", "revoke", "v.pub", "--reason", "Stolen", "--date", "2020-01-01")
    rewrite(lender / "mrv.db", 5, lambda data: data.update(recorded_at=f"{TODAY + timedelta(5)}T12:00:00Z"))
    assert by_trust(lender) == {"revoked": "400"}
    assert by_trust(lender, "--as-of", TODAY + timedelta(2)) == {"untrusted": "400"}


def test_a_sign_off_that_an_older_release_let_through_does_not_count(lender):
    lender("key", "trust", "v.pub")
    with Ledger(lender / "mrv.db") as ledger:
        body = {"entry": 3, "hash": ledger.entry(3).hash, "depth": 3, "text": ""}
        append_step(ledger, Actor("verifier"), "sign-off", "wind", body)
    lender("bundle", 3, 5, "-o", "b.zip")
    for ledger in ("mrv.db", "b.zip"):
        assert lender.json("portfolio", "--ledger", ledger)["verified"] == "0"
        assert "void under the rule of trusted keys" in lender("status", "wind", "--ledger", ledger).stdout
    assert "(void under the rule of trusted keys): Entry 5" in "".join(check_bundle.check(str(lender / "b.zip")))
    lender("review", "sign-off", 3, *REAL)


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (["trust", "v.pub"], 1, "already trusted"),
        (["trust", "v.key"], 2, "this is a private key"),
        (["trust", "other.pub", "--role", "chair"], 2, "verifier"),
        (["revoke", "other.pub", "--reason", "Lost"], 1, "never trusted here"),
        (["revoke", "v.pub", "--reason", " "], 2, "reason is empty"),
        (["revoke", "v.pub", "--reason", "Lost", "--date", "2199-01-01"], 2, "has not come yet"),
    ],
)
def test_a_mistake_records_nothing(lender, arguments, code, cause):
    lender("key", "trust", "v.pub")
    assert cause in lender("key", *arguments, code=code).stderr
    assert len(lender.json("log")) == 4


WORDS = {
    "declared": ("not signed with a key", "declared, no key"),
    "untrusted": ("a key that was not trusted", "untrusted key"),
    "trusted": ("a key that the ledger trusted", "verified: trusted key"),
}


@pytest.mark.parametrize("trust", WORDS)
def test_all_that_says_verified_says_how(lender, trust):
    if trust == "trusted":
        lender("key", "trust", "v.pub")
    lender("review", "sign-off", 3, *(DECLARED if trust == "declared" else REAL))
    lender("fund", "plan", "line", "--reductions", "900 tCO2e", "--period", "2024-01-01", "2024-12-31", "--source", "A")
    lender("fund", "attach", "line", "wind")
    (lender / "m.toml").write_text("date = 2025-06-01\n[[items]]\nentry = 3\n")
    lender("bundle", "--project", "wind", "-o", "b.zip")
    printing = ["status wind", "status line", "portfolio", "disclose", "log", "explain 3", "verify --bundle b.zip"]
    shown = {command: lender(*command.split()).stdout for command in printing}
    for command in ["report 3", "report wind", "portfolio", "disclose", "review statement 3", "committee pack m.toml"]:
        lender(*command.split(), "-o", "page.html")
        shown[f"{command} -o"] = (lender / "page.html").read_text(encoding="utf-8")
    for command in ["report 3", "report wind", "portfolio"]:
        lender(*command.split(), "-o", "book.xlsx")
        with zipfile.ZipFile(lender / "book.xlsx") as book:
            shown[f"{command} as a workbook"] = "".join(book.read(name).decode() for name in book.namelist())
    with zipfile.ZipFile(lender / "b.zip") as bundle:
        shown |= {name: bundle.read(name).decode() for name in ("index.html", "README.txt", "pages/statement-3.html")}
    for place, text in shown.items():
        assert [name for name, words in WORDS.items() if any(map(text.__contains__, words))] == [trust], place


def test_a_disclosure_gives_no_tonnes_by_trust_for_confidential_projects(lender):
    lender("review", "sign-off", 3, *DECLARED)
    lender("disclose", "-o", "public.json", "--withhold", "wind", "--allow-inference")
    summary = json.loads((lender / "public.json").read_text(encoding="utf-8"))
    assert (summary["confidential_trust"], summary["figures"]) == (["declared"], [])


def test_a_trusted_sign_off_that_rests_on_a_void_closure_does_not_count(lender):
    lender("key", "trust", "v.pub")
    lender("review", "raise", 3, "Why?", *REAL)
    lender("review", "answer", 5, "Because")
    with Ledger(lender / "mrv.db") as ledger:
        append_step(ledger, Actor("intern"), "closure", "wind", {"entry": 5, "hash": ledger.hash_of(5), "text": ""})
        body = {"entry": 3, "hash": ledger.hash_of(3), "depth": 3, "text": ""}
        append_step(ledger, Actor(key=SigningKey.load(lender / "v.key")), "sign-off", "wind", body)
    assert by_trust(lender) == {}
    lender("review", "close", 5, *REAL)
    lender("review", "sign-off", 3, *REAL)
    assert by_trust(lender) == {"trusted": "400"}
    lender("bundle", "--project", "wind", "-o", "b.zip")
    lines = check_bundle.check(str(lender / "b.zip"))
    assert [number for number, line in enumerate(lines, 1) if "NO LONGER COUNTS" in line] == [7, 8]


def test_a_closure_with_a_revoked_key_is_flagged_in_any_bundle_until_a_new_sign_off(lender):
    for name in ("v", "other"):
        lender("key", "trust", f"{name}.pub")
    lender("review", "raise", 3, "Why?", *REAL)
    lender("review", "answer", 6, "Because")
    lender("review", "close", 6, *OTHER)
    lender("review", "sign-off", 3, *REAL)
    label = (lender / "other.pub").read_text()[: len("verifier+12345678")]
    assert "flagged: entry 8" in lender("key", "revoke", label, "--reason", "Stolen", "--date", "2020-01-01").stderr
    lender("bundle", 3, 9, "-o", "b.zip")
    for ledger in ("mrv.db", "b.zip"):
        assert "Revoked key" in lender("status", "wind", "--ledger", ledger).stdout
    assert "mrv review sign-off 3 --key" in lender("status", "wind").stdout
    lender("review", "sign-off", 3, *REAL)
    assert lender("disclose").stderr == ""
    lender("review", "sign-off", 3, *REAL, code=1)
