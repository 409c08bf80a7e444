import copy
import json

import attrs
import pytest

from mrvkit import InputError
from mrvkit_ledger import Altered
from mrvkit_ledger.responses import Response, response_file


@pytest.fixture(params=[("--key", "v.key"), ("--by", "verifier")], ids=["signed", "unsigned"])
def written(sides, request):
    _, verifier = sides
    (verifier / "photo.jpg").write_bytes(b"\xff\xd8 a seal")
    verifier.answer("raise", 3, "検針票を確認", "--kind", "forward", "--evidence", "photo.jpg", key=request.param)
    verifier.answer("sign-off", 3, key=request.param)
    return verifier / "r.json"


def edits(data):
    """Every way to change, drop or add one thing."""
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else range(len(data)):
            shorter = copy.copy(data)
            del shorter[key]
            yield shorter
            for edited in edits(data[key]):
                changed = copy.copy(data)
                changed[key] = edited
                yield changed
        yield data | {"more": 1} if isinstance(data, dict) else [*data, *data[-1:]] or [1]
    else:
        yield data + 1 if isinstance(data, int) else chr(ord(data[:1] or "a") ^ 1) + data[1:]
    yield from (None, 1.5, True, "\ud800")


def test_any_edit_is_refused(written):
    tried = 0
    for edited in edits(json.loads(written.read_bytes())):
        written.write_text(json.dumps(edited))
        with pytest.raises((Altered, InputError)):
            Response.load(written)
        tried += 1
    assert tried > 200


def test_an_edit_is_named_and_nothing_is_recorded(sides, written):
    lender, verifier = sides
    text = written.read_text(encoding="utf-8")
    for edited in (text.replace("検針票", "All is well"), text[:300], text.replace('"by"', '"by": "x", "by"')):
        written.write_text(edited, encoding="utf-8")
        assert "this response was edited" in lender.receive(verifier, code=1)


def test_a_signed_response_cannot_lose_a_step_or_its_signature_though_its_hash_is_mended(sides):
    _, verifier = sides
    verifier.answer("sign-off", 3)
    verifier.answer("raise", 3, "On second thoughts, the meter is not sealed")
    whole = Response.load(verifier / "r.json")
    for signature in (whole.signature, None):
        (verifier / "r.json").write_bytes(Response(whole.steps[:1], {}, signature).to_bytes())
        with pytest.raises(Altered, match="sign"):
            Response.load(verifier / "r.json")


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"at": "nothing"}, "no input or term"), ({"entry": 2}, "for another ledger"), ({"text": " "}, "empty")],
)
def test_a_well_hashed_response_from_another_program_is_held_to_the_rules(sides, change, cause):
    lender, verifier = sides
    verifier.answer("raise", 3, "Why?", key=("--by", "verifier"))
    (step,) = Response.load(verifier / "r.json").steps
    (verifier / "r.json").write_bytes(Response((attrs.evolve(step, body=step.body | change),)).to_bytes())
    assert cause in lender.receive(verifier, code=1)


def test_mail_and_editors_do_no_harm(written):
    whole, text = Response.load(written), written.read_text(encoding="utf-8")
    packed = json.dumps(json.loads(text), sort_keys=True)
    for data in (text.encode("utf-8-sig"), text.encode("utf-16"), text.replace("\n", "\r\n").encode(), packed.encode()):
        written.write_bytes(data)
        assert Response.load(written) == whole


@pytest.mark.parametrize(
    "content", [b"", b"[]", b"{}", b"\xff\xfe\x00", b"[" * 100_000, b'{"mrvkit_response": 2}'], ids=len
)
def test_a_file_that_is_no_response_of_ours(mrv, tmp_path, content):
    (tmp_path / "r.json").write_bytes(content)
    assert "r.json: this" in mrv("review", "import", "r.json", code=2).stderr


@pytest.mark.parametrize(("limit", "value"), [("MOST_STEPS", 1), ("MOST_EVIDENCE", 3), ("LARGEST_FILE", 500)])
def test_the_limits_hold_in_writing_and_in_reading(sides, monkeypatch, limit, value):
    lender, verifier = sides
    (verifier / "photo.jpg").write_bytes(b"a seal")
    second = ("raise", 3, "And this?", "--evidence", "photo.jpg")
    verifier.answer("raise", 3, "Why?")
    with monkeypatch.context() as lower:
        lower.setattr(response_file, limit, value)
        verifier.answer(*second, code=2)
    verifier.answer(*second)
    monkeypatch.setattr(response_file, limit, value)
    lender.receive(verifier, code=2 if limit == "LARGEST_FILE" else 1)


def test_a_text_that_is_too_long(sides):
    assert "longer than 20,000 characters" in sides[1].answer("raise", 3, "x" * 20_001, code=2)
