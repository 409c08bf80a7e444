"""The response file. It is someone else's: its size is limited, its shape is checked, and its text is only text."""

from __future__ import annotations

import base64
import codecs
import json
import os
import re
from collections.abc import Mapping
from typing import Any

import attrs

from mrvkit import InputError, Problem, Snapshot
from mrvkit_ledger.entry import FIRST_PREVIOUS, Draft, canonical, sha256
from mrvkit_ledger.errors import Altered
from mrvkit_ledger.keys import SigningKey
from mrvkit_ledger.names import key_of
from mrvkit_ledger.signatures import Signer, checked, response_message, signature_of
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.recorded_figures import TITLES

FORMAT = 1
LARGEST_FILE = 64 * 2**20
MOST_EVIDENCE = 20 * 2**20  # in base64 and UTF-16, as some tools save it, that still fits the file
MOST_STEPS = 1000
LONGEST_TEXT = 20_000
LONGEST_NAME = 255
_MARK = "mrvkit_response"
_AGAIN = "ask the verifier for the file as mrvkit wrote it"

# A shape is a pattern for text, a range for a whole number, a list of one shape, or a table. `?` marks an optional key.
_HASH, _NUMBER = re.compile("[0-9a-f]{64}"), range(1, 2**53)
_TEXT = re.compile(f"[^\ud800-\udfff]{{0,{LONGEST_TEXT}}}")
_NAME = re.compile(f"[^\ud800-\udfff]{{1,{LONGEST_NAME}}}")
_SIGNATURE = {"key": _NAME, "value": re.compile("[A-Za-z0-9+/]{86}==")}
_ABOUT = {"entry": _NUMBER, "hash": _HASH, "text": _TEXT}
_BODIES: dict[str, dict[str, Any]] = {
    kinds.FINDING: _ABOUT | {"kind": re.compile("|".join(TITLES)), "at?": _TEXT},
    kinds.CLOSURE: _ABOUT,
    kinds.SIGN_OFF: _ABOUT | {"depth": range(1, 4), "accepted?": [{"alert": _TEXT, "reason": _TEXT}]},
}
_STEP = {
    "kind": re.compile("|".join(_BODIES)),
    "project": _TEXT,
    "by": _NAME,
    "files": [{"name": _NAME, "sha256": _HASH, "size": range(MOST_EVIDENCE + 1)}],
    "made": {
        "at": re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", re.ASCII),
        "size": _NUMBER,
        "root": re.compile("[A-Za-z0-9+/]{43}="),
        "previous": _HASH,
    },
    "signature?": _SIGNATURE,
}


@attrs.frozen(kw_only=True)
class Statement:
    """One step. `made` has its time, the size and root of the bundle's ledger, and the id of the step before it."""

    kind: str
    project: str
    body: dict[str, Any]
    files: list[dict[str, Any]]
    by: str
    made: dict[str, Any]
    signature: dict[str, str] | None = None

    @property
    def said(self) -> dict[str, Any]:
        """What is signed."""
        return attrs.asdict(self, filter=lambda field, _: field.name != "signature")

    @property
    def id(self) -> str:
        return id_of(self.said)

    @property
    def signer(self) -> Signer:
        return checked(self.signature, response_message(self.said), self.by) if self.signature else Signer(self.by)

    @property
    def filing(self) -> dict[str, Any]:
        """What its entry keeps, so that the signature can be checked there."""
        signed = {"signature": self.signature} if self.signature else {}
        return {"project_key": key_of(self.project), "response": self.made | signed}

    def to_json(self) -> dict[str, Any]:
        return self.said | ({"signature": self.signature} if self.signature else {})


def id_of(said: Mapping[str, Any]) -> str:
    return sha256(response_message(said))


@attrs.frozen
class Response:
    """A verifier's steps, as a file holds them.

    `evidence` is by hash. `signature` covers the list of steps, so that none can be taken out.
    """

    steps: tuple[Statement, ...] = ()
    evidence: dict[str, bytes] = attrs.field(factory=dict, repr=False)
    signature: dict[str, str] | None = None

    @property
    def digest(self) -> str:
        return sha256(canonical([step.to_json() for step in self.steps]).encode(errors="replace"))

    @property
    def key(self) -> str:
        """The public key that signed it; empty if none did."""
        return self.signature["key"] if self.signature else ""

    def draft_of(self, step: Statement) -> Draft:
        files = [Snapshot(file["name"], [self.evidence[file["sha256"]]]) for file in step.files]
        return Draft.of(step.kind, step.project, step.body, files)

    def adding(self, step: Statement, evidence: Mapping[str, bytes], key: SigningKey | None) -> Response:
        if self.key and self.key != (key and str(key.public)):
            cause = f"this response is signed by the key {self.key.rsplit('+')[0]}, and only that key can add to it"
            raise InputError(Problem("", cause, "sign with that key, or start a new response file"))
        signed = attrs.evolve(step, signature=signature_of(response_message(step.said), key) if key else None)
        longer = Response((*self.steps, signed), {**self.evidence, **evidence})
        try:
            _statement(signed.to_json(), "the step")
            longer._check_limits()
        except ValueError as error:
            raise InputError(
                Problem("", f"a response cannot hold this: {error}", "send less, or start a new file")
            ) from None
        return attrs.evolve(longer, signature=signature_of(longer._message, key) if key else None)

    @property
    def _message(self) -> bytes:
        return f"mrvkit response 1\n{self.digest}\n".encode()

    def to_bytes(self) -> bytes:
        data = {_MARK: FORMAT, "steps": [step.to_json() for step in self.steps], "sha256": self.digest}
        data |= {"signature": self.signature} if self.signature else {}
        data["evidence"] = {digest: base64.b64encode(content).decode() for digest, content in self.evidence.items()}
        return (json.dumps(data, indent=2, ensure_ascii=False) + "\n").encode()

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Response:
        """Raises InputError if the file is no response, and Altered if it was edited."""
        data = _json_in(path)
        try:
            response = cls._structured(data)
            response._check(data["sha256"])
        except ValueError as error:
            raise Altered(f"{path}: this response was edited or damaged: {error}. Fix: {_AGAIN}.") from None
        return response

    @classmethod
    def _structured(cls, data: dict[str, Any]) -> Response:
        shape = {_MARK: _NUMBER, "sha256": _HASH, "signature?": _SIGNATURE, "steps": list, "evidence": dict}
        _check_shape(data, shape, "the file")
        if not 0 < len(data["steps"]) <= MOST_STEPS:
            raise ValueError(f"it must have from 1 to {MOST_STEPS:,} steps")
        steps = tuple(_statement(step, f"step {place}") for place, step in enumerate(data["steps"], 1))
        try:
            evidence = {digest: base64.b64decode(text, validate=True) for digest, text in data["evidence"].items()}
        except (ValueError, TypeError):
            raise ValueError("its evidence is not in base64") from None
        return cls(steps, evidence, data.get("signature"))

    def _check(self, digest: str) -> None:
        self._check_limits()
        previous = FIRST_PREVIOUS
        for place, step in enumerate(self.steps, 1):
            if not step.signer.valid:
                raise ValueError(f"the signature of {step.by} on step {place} does not hold")
            if step.signature and step.signature["key"] != self.key:
                raise ValueError(f"step {place} is signed, and the file as a whole is not signed by the same key")
            if step.made["previous"] != previous:
                raise ValueError(f"step {place} does not follow the step before it")
            previous = step.id
        if digest != self.digest:
            raise ValueError("its steps do not have its recorded hash")
        if self.signature and not checked(self.signature, self._message, self.steps[-1].by).valid:
            raise ValueError("its signature does not hold")
        listed = {(file["sha256"], file["size"]) for step in self.steps for file in step.files}
        held = {(digest, len(content)) for digest, content in self.evidence.items()}
        if listed != held or any(sha256(content) != digest for digest, content in self.evidence.items()):
            raise ValueError("its evidence is not the files that its steps list")

    def _check_limits(self) -> None:
        if len(self.steps) > MOST_STEPS:
            raise ValueError(f"it has more than {MOST_STEPS:,} steps")
        if sum(map(len, self.evidence.values())) > MOST_EVIDENCE:
            raise ValueError(f"its evidence is larger than {MOST_EVIDENCE // 2**20} MB")
        if len(self.to_bytes()) > LARGEST_FILE:
            raise ValueError(f"it is larger than {LARGEST_FILE // 2**20} MB")


def _statement(data: Any, where: str) -> Statement:
    _check_shape(data, _STEP | {"body": dict}, where)
    _check_shape(body := data["body"], _BODIES[data["kind"]], where)
    needed = [data["by"], *(item["reason"] for item in body.get("accepted", ()))]
    if not all(map(key_of, [*needed, body["text"]] if data["kind"] == kinds.FINDING else needed)):
        raise ValueError(f"{where} has an empty name, finding or reason")
    if len({file["name"] for file in data["files"]}) < len(data["files"]):
        raise ValueError(f"{where} has two files of one name")
    return Statement(**data)


def _check_shape(data: Any, shape: Any, where: str) -> None:
    if isinstance(shape, dict):
        _check_shape(data, dict, where)
        for name in data:
            if (name not in shape and f"{name}?" not in shape) or name.endswith("?"):
                raise ValueError(f"{where} has the unknown key {name[:40]!r}")
        for marked, inner in shape.items():
            if (name := marked.rstrip("?")) in data or name == marked:
                _check_shape(data.get(name), inner, f"the key '{name}' in {where}")
    elif isinstance(shape, list):
        _check_shape(data, list, where)
        for item in data:
            _check_shape(item, shape[0], where)
    elif isinstance(shape, re.Pattern):
        if not isinstance(data, str) or not shape.fullmatch(data):
            longest = LONGEST_TEXT if shape is _TEXT else LONGEST_NAME
            too_long = isinstance(data, str) and len(data) > longest
            raise ValueError(
                f"{where} is {f'longer than {longest:,} characters' if too_long else 'missing or malformed'}"
            )
    elif not (type(data) is int and data in shape if isinstance(shape, range) else isinstance(data, shape)):
        raise ValueError(f"{where} is missing or malformed")


def _json_in(path: str | os.PathLike[str]) -> dict[str, Any]:
    def refusal(cause: str, fix: str = "give the response's file, as the verifier sent it") -> InputError:
        return InputError(Problem("", cause, fix, str(path)))

    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(table := dict(pairs)) < len(pairs):
            raise Altered(f"{path}: this response was edited: it gives a key twice. Fix: {_AGAIN}.")
        return table

    if not os.path.isfile(path):
        raise refusal("there is no such file")
    with open(path, "rb") as file:
        raw = file.read(LARGEST_FILE + 1)
    if len(raw) > LARGEST_FILE:
        raise refusal(f"a response may have {LARGEST_FILE // 2**20} MB at most")
    # Mail and editors change the encoding, the line endings and the layout, none of which is signed.
    text = raw.decode(
        "utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig", "replace"
    )
    try:
        data = json.loads(text, object_pairs_hook=once_each)
    except (ValueError, RecursionError):
        if _MARK in text[:200]:
            raise Altered(f"{path}: this response was edited or cut short: it is not JSON. Fix: {_AGAIN}.") from None
        data = None
    if not isinstance(data, dict) or _MARK not in data:
        raise refusal("this is not a response")
    if type(data[_MARK]) is int and data[_MARK] > FORMAT:
        raise refusal("this response is from a newer mrvkit", "upgrade mrvkit")
    return data
