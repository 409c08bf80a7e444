"""Checks an mrvkit bundle's hashes, proofs, signature and arithmetic, with Python's standard library alone.

    python -I check_bundle.py BUNDLE.zip [PUBLIC_KEY]

PUBLIC_KEY is the sender's key, NAME+ID+KEY, or a file that holds it. Exit 0: all holds. 1: it does not. 2: bad usage.
Nothing is written, and nothing in the bundle is run. The bundle's format is 1.
"""

from __future__ import annotations

import base64
import decimal
import hashlib
import json
import operator
import os
import re
import sys
import zipfile
from decimal import Decimal
from functools import partial, reduce
from itertools import repeat
from typing import Any


def require(holds: object, fault: str) -> None:
    if not holds:
        raise ValueError(fault)


def sha256(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


# Arithmetic. Each step is rounded to 34 digits, half to even. A series is a list, and is computed row by row.
DECIMAL = decimal.Context(34, decimal.ROUND_HALF_EVEN, -999, 999, 1, 0, [], [decimal.InvalidOperation])
RECORDED = ("input", "default", "factor", "constant", "lookup")
OPERATIONS: dict[str, Any] = {
    name: getattr(DECIMAL, name) for name in "add subtract multiply divide power exp ln".split()
}
OPERATIONS.update(term=lambda x: x, min=lambda *x: min(x), max=lambda *x: max(x), sum=lambda *x: add_up(x))
RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}


def number(text: str) -> Decimal:
    require(len(text) <= 1200 and re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text), "a number is malformed")
    return Decimal(text)


def convert(scale: dict[str, str], x: Decimal) -> Decimal:
    scaled = DECIMAL.add(DECIMAL.multiply(x, number(scale["times"])), number(scale.get("plus", "0")))
    return DECIMAL.divide(scaled, number(scale["over"]))


def add_up(numbers: Any) -> Decimal:
    return reduce(DECIMAL.add, numbers, Decimal(0))


def compute(node: dict[str, Any], args: list[Any]) -> Any:
    if node["op"] in RECORDED:
        return [number(row) for row in node["rows"]] if "rows" in node else number(node["value"])
    if node["op"] == "total":
        return add_up(args[0]) if isinstance(args[0], list) else args[0]
    step = partial(convert, node["scale"]) if node["op"] == "convert" else OPERATIONS[node["op"]]
    lengths = {len(arg) for arg in args if isinstance(arg, list)}
    require(len(lengths) <= 1, "series have different lengths")
    return list(map(step, *(arg if isinstance(arg, list) else repeat(arg) for arg in args))) if lengths else step(*args)


def recompute(body: dict[str, Any], where: str) -> Decimal:
    """The reductions in tCO2e, from the graph's recorded leaves alone."""
    values: dict[int, Any] = {}
    steps = 0
    for position, node in enumerate(body["graph"]["nodes"]):
        args = [values[at] for at in node.get("args", [])]
        rows = max([len(arg) if isinstance(arg, list) else 1 for arg in args], default=1)
        steps += rows * (20 if node["op"] in ("power", "exp", "ln") else len(args))
        require(steps <= 30_000_000, f"{where} takes too many steps")
        value = values[position] = compute(node, args)
        series = isinstance(value, list)
        agrees = "value" not in node if series else value == number(node["value"])
        finite = all(row.is_finite() for row in (value if series else [value]))
        require(agrees and finite, f"{where}: node {position} {node.get('symbol', '')} does not recompute")
    for branch in body["graph"].get("comparisons", []):
        outcome = RELATIONS[branch["relation"]](values[branch["left"]], values[branch["right"]])
        require(outcome == branch["outcome"], f"{where}: a comparison does not have its recorded outcome")
    totals = [values[body["results"][name]] for name in ("baseline", "project_emissions", "leakage", "deductions")]
    reductions: Decimal = reduce(DECIMAL.subtract, totals)
    require(reductions == values[body["results"]["reductions"]], f"{where}: the totals do not add up")
    return reductions


# Inclusion proofs, as in RFC 6962. A leaf's data is its entry's SHA-256, and a proof lists the lowest sibling first.
def root_from(leaf: bytes, index: int, size: int, proof: list[bytes]) -> bytes:
    require(0 <= index < size and bool(proof) == (size > 1), "a proof does not fit the ledger's size")
    if size == 1:
        return sha256(b"\0" + leaf)
    left = 1 << ((size - 1).bit_length() - 1)
    if index < left:
        return sha256(b"\1" + root_from(leaf, index, left, proof[:-1]) + proof[-1])
    return sha256(b"\1" + proof[-1] + root_from(leaf, index - left, size - left, proof[:-1]))


# Ed25519, as in RFC 8032, on the curve -x^2 + y^2 = 1 + D x^2 y^2 modulo P.
P = 2**255 - 19
D = -121665 * pow(121666, -1, P) % P
ORDER = 2**252 + 27742317777372353535851937790883648493


def point(encoded: bytes) -> tuple[int, int]:
    odd, y = divmod(int.from_bytes(encoded, "little"), 2**255)
    square = (y * y - 1) * pow(D * y * y + 1, -1, P) % P
    x = pow(square, (P + 3) // 8, P)
    x = x if x * x % P == square else x * pow(2, (P - 1) // 4, P) % P
    require(y < P and x * x % P == square and (x or not odd), "a key or a signature is not on the curve")
    return x if x % 2 == odd else P - x, y


def add_points(a: tuple[int, int], b: tuple[int, int]) -> tuple[int, int]:
    k = D * a[0] * b[0] * a[1] * b[1]
    return (a[0] * b[1] + b[0] * a[1]) * pow(1 + k, -1, P) % P, (a[1] * b[1] + a[0] * b[0]) * pow(1 - k, -1, P) % P


def multiple(count: int, a: tuple[int, int]) -> tuple[int, int]:
    result = (0, 1)
    for bit in bin(count)[2:]:
        result = add_points(result, result)
        result = add_points(result, a) if bit == "1" else result
    return result


def note_text(note: bytes, key: str | None) -> str:
    """The text of a C2SP note, which has the one signature of this key, or none if there is no key."""
    text, blank, line = note.decode().partition("\n\n")
    require(bool(blank) == bool(key), "a signature was added or removed")
    if not key:
        return text
    name, key_id, public = key.split("+", 2)
    signed, raw = base64.b64decode(line.rpartition(" ")[2]), base64.b64decode(public)[1:]
    well_formed = line == f"\u2014 {name} {base64.b64encode(signed).decode()}\n" and signed[:-64].hex() == key_id
    r, s = signed[4:36], int.from_bytes(signed[36:], "little")
    h = int.from_bytes(hashlib.sha512(r + raw + text.encode() + b"\n").digest(), "little") % ORDER
    base = point((4 * pow(5, -1, P) % P).to_bytes(32, "little"))
    holds = well_formed and s < ORDER and multiple(s, base) == add_points(point(r), multiple(h, point(raw)))
    require(holds, "a signature does not hold")
    return text + "\n"


def canonical_json(text: bytes, where: str) -> Any:
    """RFC 8785 allows one spelling, so no two readers can find different figures in one text."""

    def in_order(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        return dict(sorted(pairs, key=lambda pair: pair[0].encode("utf-16-be")))

    data = json.loads(text, object_pairs_hook=in_order, parse_float=str, parse_constant=str)
    require(json.dumps(data, ensure_ascii=False, separators=(",", ":")).encode() == text, f"{where} is not canonical")
    return data


def digest_of(file: Any, size: int) -> str:
    digest = hashlib.sha256()
    while size > 0 and (chunk := file.read(min(size, 2**20))):
        digest.update(chunk)
        size -= len(chunk)
    return digest.hexdigest()


def open_zip(path: str) -> zipfile.ZipFile:
    archive, packed = zipfile.ZipFile(path), os.path.getsize(path)
    infos = archive.infolist()
    small = all(info.file_size <= (2**34 if info.filename.startswith("files/") else 2**27) for info in infos)
    small = small and sum(info.file_size for info in infos) <= min(2**36, 2**27 + 250 * packed)
    require(small and len(infos) <= 100_000 and all(i.compress_type in (0, 8) for i in infos), "it is past the limits")
    with open(path, "rb") as file:  # the comment, unless the zip was packed again, is the hash of all before it
        seal = f"mrvkit sha256 {digest_of(file, packed - 78)}".encode()
        tail = file.read()
    repacked = tail[-22:-18] + tail[-2:] == b"PK\5\6\0\0" and any(info.header_offset == 0 for info in infos)
    require(tail == seal or repacked, "the zip was changed after it was written")
    return archive


def check(path: str, trusted_key: str | None = None) -> list[str]:
    """What holds, as lines to print. Raises if anything does not."""
    archive = open_zip(path)

    def read(name: str) -> bytes:
        return archive.open(name).read(2**27)

    manifest = canonical_json(read("manifest.json"), "manifest.json")
    members, key = manifest["members"], manifest["public_key"]
    require(manifest["format"] == 1, "this checker is for format 1")
    require(trusted_key in (None, key), "it is not signed by the key that you gave")
    vouched = f"mrvkit bundle\n{sha256(read('manifest.json')).hex()}\n"
    require(note_text(read("manifest.note"), key) == vouched, "manifest.json was altered")
    listed = sorted([*members, "manifest.json", "manifest.note"])
    require(sorted(info.orig_filename for info in archive.infolist()) == listed, "a member was added or removed")
    for name, digest in members.items():
        require(digest_of(archive.open(name), 2**34) == digest, f"{name} was altered")
    origin, size, root = note_text(read("checkpoint.note"), key).split("\n")[:3]
    stored = [name for name in members if re.fullmatch(r"files/[^/\\:]+", name)]
    files = {members[name]: name for name in stored}
    used, lines = {"README.txt", "check_bundle.py", "checkpoint.note"}, []
    for item in manifest["entries"]:
        n, name = item["number"], f"entries/{item['number']}.json"
        proved = root_from(sha256(read(name)), n - 1, int(size), [bytes.fromhex(node) for node in item["proof"]])
        require(proved == base64.b64decode(root), f"{name} is not in the ledger")
        entry = canonical_json(read(name), name)
        require((entry["format"], entry["number"]) == (1, n), f"{name} has another format or number")
        before = members.get(f"entries/{n - 1}.json", entry["previous"])
        require(entry["previous"] == before, f"{name} does not follow the entry before it")
        for file in entry["files"]:
            require(archive.getinfo(files[file["sha256"]]).file_size == file["size"], f"a file of {name} differs")
        used.update([name], (files[file["sha256"]] for file in entry["files"]))
        lines.append(f"Entry {n}, {entry['kind']}, {entry['project']}")
        if entry["kind"] == "calculation":
            lines[-1] += f": reductions {DECIMAL.normalize(recompute(entry['body'], name)):f} tCO2e"
    require(lines and used == set(members), "a member belongs to no entry")
    lines.append(f"All holds. The ledger {origin} had {size} entries, and the root {root}")
    if trusted_key:
        return [*lines, "It is signed by the key that you gave."]
    return [*lines, "Who signed it was NOT checked: give their public key." if key else "It is UNSIGNED."]


def main(arguments: list[str]) -> int:
    key = arguments[1] if len(arguments) == 2 else None
    if key and os.path.isfile(key):
        with open(key, "rb") as file:
            data = file.read()
        key = data.decode("utf-16" if data.startswith(b"\xff\xfe") else "utf-8-sig", "replace").strip()
    if len(arguments) not in (1, 2) or not os.path.isfile(arguments[0]) or (key is not None and "+" not in key):
        print(__doc__, file=sys.stderr)
        return 2
    try:
        lines, code = check(arguments[0], key), 0
    except Exception as error:  # whatever is wrong with someone else's file, the answer is no
        lines, code = [f"FAILED: {error if type(error) is ValueError else repr(error)}"], 1
    for line in lines:
        print(line.encode("unicode_escape").decode())  # a name cannot forge a line
    return code


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
