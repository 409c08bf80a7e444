"""Checks an mrvkit bundle's hashes, proofs, signatures and arithmetic, with Python's standard library alone.

    python -I check_bundle.py BUNDLE.zip [PUBLIC_KEY] [--checkpoint FILE]

PUBLIC_KEY is the sender's key, NAME+ID+KEY, or a file that holds it. FILE is a checkpoint or a bundle that you kept,
which this bundle's ledger must extend. Exit 0: all holds. 1: it does not. 2: bad usage.
Nothing is written, and nothing in the bundle is run. The bundle's format is 1 or 2.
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
import unicodedata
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


def roots_from(old_root: bytes, old: int, size: int, proof: list[bytes], whole: bool = True) -> tuple[bytes, bytes]:
    """The roots of the first `old` leaves and of all, from a consistency proof."""
    if old == size:
        require(len(proof) == (0 if whole else 1), "a consistency proof has the wrong length")
        return (old_root, old_root) if whole else (proof[0], proof[0])
    require(proof, "a consistency proof has the wrong length")
    left = 1 << ((size - 1).bit_length() - 1)
    if old <= left:
        before, now = roots_from(old_root, old, left, proof[:-1], whole)
        return before, sha256(b"\1" + now + proof[-1])
    before, now = roots_from(old_root, old - left, size - left, proof[:-1], False)
    return sha256(b"\1" + proof[-1] + before), sha256(b"\1" + proof[-1] + now)


def root_up_to(leaf: bytes, index: int, size: int, proof: list[bytes]) -> bytes:
    """The root of the tree that ends with this leaf, from the leaf's inclusion proof in a larger one."""
    if size == 1:
        return sha256(b"\0" + leaf)
    left = 1 << ((size - 1).bit_length() - 1)
    if index < left:
        return root_up_to(leaf, index, left, proof[:-1])
    return sha256(b"\1" + proof[-1] + root_up_to(leaf, index - left, size - left, proof[:-1]))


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


def verifies(key: str, message: bytes, signature: bytes) -> bool:
    name, key_id, public = key.split("+", 2)
    raw, r, s = base64.b64decode(public)[1:], signature[:32], int.from_bytes(signature[32:], "little")
    h = int.from_bytes(hashlib.sha512(r + raw + message).digest(), "little") % ORDER
    base = point((4 * pow(5, -1, P) % P).to_bytes(32, "little"))
    well_formed = len(signature) == 64 and s < ORDER and sha256(name.encode() + b"\n\1" + raw)[:4].hex() == key_id
    return well_formed and multiple(s, base) == add_points(point(r), multiple(h, point(raw)))


def note_text(note: bytes, key: str | None) -> str:
    """The text of a C2SP note, which has the one signature of this key, or none if there is no key."""
    text, blank, line = note.decode().partition("\n\n")
    require(bool(blank) == bool(key), "a signature was added or removed")
    if not key:
        return text
    name, key_id, _ = key.split("+", 2)
    signed = base64.b64decode(line.rpartition(" ")[2])
    well_formed = line == f"\u2014 {name} {base64.b64encode(signed).decode()}\n" and signed[:-64].hex() == key_id
    require(well_formed and verifies(key, text.encode() + b"\n", signed[4:]), "a signature does not hold")
    return text + "\n"


def canonical(data: Any) -> bytes:
    def in_order(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        return dict(sorted(pairs, key=lambda pair: pair[0].encode("utf-16-be")))

    ordered = json.loads(json.dumps(data), object_pairs_hook=in_order)
    return json.dumps(ordered, ensure_ascii=False, separators=(",", ":")).encode()


def canonical_json(text: bytes, where: str) -> Any:
    """RFC 8785 allows one spelling, so no two readers can find different figures in one text."""
    data = json.loads(text, parse_float=str, parse_constant=str)
    require(canonical(data) == text, f"{where} is not canonical")
    return data


def person(name: str) -> str:
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
    return "".join(c for c in folded if not (c.isspace() or c in "_.\u2212" or unicodedata.category(c) in ("Pd", "Cf")))


def signer(entry: dict[str, Any], where: str) -> str:
    """The key that signed an entry, either in the ledger or in a verifier's response. Empty if none did."""
    filing, said = dict(entry["filing"]), {name: entry[name] for name in ("kind", "project", "body")}
    made = dict(filing.get("response", {}))
    if "signature" in filing:
        signature, purpose = filing.pop("signature"), b"mrvkit step 1\n"
        said.update(files=[file["sha256"] for file in entry["files"]], filing=filing)
        said.update(recorded_by=entry["recorded_by"], previous=entry["previous"])
    elif "signature" in made:
        signature, purpose = made.pop("signature"), b"mrvkit response step 1\n"
        said.update(files=entry["files"], by=entry["recorded_by"], made=made)
    else:
        return ""
    key: str = signature["key"]
    holds = verifies(key, purpose + canonical(said), base64.b64decode(signature["value"]))
    require(
        holds and person(key.split("+")[0]) == person(entry["recorded_by"]), f"the signature in {where} does not hold"
    )
    return key


def subjects(entry: dict[str, Any]) -> list[tuple[int, str]]:
    """The number and the hash of each entry that this one is about. An old finding, answer or closure has no hash."""
    kind, body, filing = entry["kind"], entry["body"], entry["filing"]
    always = kind in ("sign-off", "monitoring-plan") or "response" in filing
    named = [body] if always or (kind in ("finding", "answer", "closure") and "hash" in body) else []
    named += body.get("restores", []) if kind == "withdrawal" else []
    named += [item for item in body["items"] if "entry" in item] if kind == "meeting" else []
    named += [filing["keeps_agreement"]] if "keeps_agreement" in filing else []
    named += [{"entry": filing["supersedes"], "hash": filing["supersedes_hash"]}] if "supersedes_hash" in filing else []
    if kind == "disclosure":
        summary = body["summary"]
        named += [*summary["figures"], {"entry": summary["ledger_entries"], "hash": summary["ledger_hash"]}]
    return [(item["entry"], item["hash"]) for item in named]


def trust(step: dict[str, Any], key: str, decisions: list[dict[str, Any]]) -> tuple[str, bool]:
    """What shows who took a closure or a sign-off, and whether it counts. `decisions` are those on keys, in order."""
    trusted = revoked = needed = False
    for decision in decisions:
        body, trusts, earlier = decision["body"], decision["kind"] == "key-trust", decision["number"] < step["number"]
        needed = needed or earlier
        if key and (key == body["key"] or (not trusts and key.split("+", 2)[2] == body["key"].split("+", 2)[2])):
            trusted = trusts if earlier else trusted
            revoked = revoked or (not earlier and body.get("date", "~") <= step["recorded_at"][:10])
    signed = "REVOKED key" if revoked else "trusted key" if trusted else "untrusted key"
    return signed if key else "declared, no key", trusted or not needed


def corrected(entries: dict[int, dict[str, Any]], number: int) -> list[int]:
    """An entry, and the earlier ones whose place it has taken."""
    chain = [number]
    while chain[-1] in entries and entries[chain[-1]]["filing"].get("supersedes", chain[-1]) < chain[-1]:
        chain.append(entries[chain[-1]]["filing"]["supersedes"])
    return chain


def lapses(entries: dict[int, dict[str, Any]], left_out: list[dict[str, Any]], void: list[int]) -> dict[int, str]:
    """Why entries no longer count: by what the bundle's entries say, and what the sender says of those left out."""
    fates = ("superseded", "withdrawn", "replaced")
    ended = {item["about"]: f"{item['fact']} by entry {item['entry']}" for item in left_out if item["fact"] in fates}
    findings = [(item["entry"], item["about"]) for item in left_out if item["fact"] == "finding"]
    plans: dict[str, list[tuple[int, dict[str, str]]]] = {}
    for n, entry in entries.items():
        body, filing = entry["body"], entry["filing"]
        if "supersedes" in filing:
            ended[filing["supersedes"]] = (
                f"{'withdrawn' if entry['kind'] == 'withdrawal' else 'superseded'} by entry {n}"
            )
        for plan in [item["entry"] for item in body.get("restores", [])] if entry["kind"] == "withdrawal" else []:
            fate, _, by = ended.get(plan, "").partition(" by entry ")
            if fate == "replaced" and int(by) < n:
                del ended[plan]
        if entry["kind"] == "finding" and body.get("kind") != "forward":
            findings.append((n, body.get("entry")))
        if entry["kind"] in ("calculation", "external-figure") and body["project"]["stage"] == "planned":
            period, earlier = body["project"]["period"], plans.setdefault(filing.get("project_key", ""), [])
            for plan, other in earlier:
                if other["start"] <= period["end"] and period["start"] <= other["end"]:
                    ended.setdefault(plan, f"replaced by entry {n}")
            earlier.append((n, period))
    for n, entry in entries.items():
        if entry["kind"] == "sign-off":
            figure, seen = entry["body"]["entry"], min(n, entry["filing"].get("response", {}).get("size", n))
            later = [finding for finding, on in findings if on == figure and finding > seen]
            if later:
                ended[n] = f"taken away by finding {min(later)}"
            elif figure in ended:
                ended[n] = f"void, as entry {figure} was {ended[figure]}"
    return {**ended, **dict.fromkeys(void, "void under the rule of trusted keys")}


def check_extends(kept: str, size: int, root: bytes, manifest: dict[str, Any], trusted_key: str | None) -> str:
    lines = [re.sub("^\ufffd+ ", "\u2014 ", line).rstrip() for line in re.split(r"\r*\n|\r", kept)]
    require(len(lines) > 2 and re.fullmatch("[0-9]+", lines[1]), "the file after --checkpoint is not a checkpoint")
    old, old_root = int(lines[1]), base64.b64decode(lines[2])
    if trusted_key:
        name, key_id, _ = trusted_key.split("+", 2)
        named = [line for line in lines[3:] if line.startswith(f"\u2014 {name} ")]
        own = [line for line in named if base64.b64decode(line.rpartition(" ")[2])[:4].hex() == key_id]
        require(own, "the checkpoint is not signed by the key that you gave")
        for line in own:
            note_text("\n".join([*lines[: lines.index("")], "", line, ""]).encode(), trusted_key)
    require(0 < old <= size, "the bundle is older than the checkpoint, or the ledger was truncated")
    given = {item["size"]: item["proof"] for item in manifest.get("consistency", [])}
    included = {item["number"]: item["proof"] for item in manifest["entries"]}
    if old in included:
        leaf = bytes.fromhex(manifest["members"][f"entries/{old}.json"])
        holds = root_up_to(leaf, old - 1, size, list(map(bytes.fromhex, included[old]))) == old_root
    else:
        require(old == size or old in given, "it has no proof from that checkpoint: send it, and ask for a new bundle")
        holds = roots_from(old_root, old, size, list(map(bytes.fromhex, given.get(old, [])))) == (old_root, root)
    require(holds, "it is not from the checkpoint's ledger, or that ledger was rewritten")
    return f"It extends the checkpoint that you kept, of {old} entries."


def digest_of(file: Any, size: int) -> str:
    digest = hashlib.sha256()
    while size > 0 and (chunk := file.read(min(size, 2**20))):
        digest.update(chunk)
        size -= len(chunk)
    return digest.hexdigest()


def open_zip(path: str) -> zipfile.ZipFile:
    archive, packed = zipfile.ZipFile(path), os.path.getsize(path)
    infos = archive.infolist()
    small = all(
        info.file_size <= (2**34 if re.search(r"(^|[/\\])files[/\\]", info.filename) else 2**27) for info in infos
    )
    small = small and sum(info.file_size for info in infos) <= min(2**36, 2**27 + 250 * packed)
    require(small and len(infos) <= 100_000, "it is past the limits")
    plain = all(info.compress_type in (0, 8) and not info.flag_bits & 1 for info in infos)
    require(plain, "it has a password, or is packed by a method other than deflate")
    with open(path, "rb") as file:  # the comment, unless the zip was packed again, is the hash of all before it
        seal = f"mrvkit sha256 {digest_of(file, packed - 78)}".encode()
        tail = file.read()
    repacked = tail[-22:-18] + tail[-2:] == b"PK\5\6\0\0" and any(info.header_offset == 0 for info in infos)
    require(tail == seal or repacked, "the zip was changed after it was written")
    return archive


def members_of(archive: zipfile.ZipFile) -> list[tuple[str, zipfile.ZipInfo]]:
    """The members by name, without the folders and the litter that a program adds when it zips the files again."""
    litter = r"(\A|/)(\.DS_Store|Thumbs\.db|desktop\.ini|\._[^/]*|~\$[^/]*\.xlsx)\Z"
    named = [(info.orig_filename.replace("\\", "/"), info) for info in archive.infolist()]
    named = [(name, i) for name, i in named if not (re.search(litter, name) or (name[-1:] == "/" and not i.file_size))]
    top = min([name[:-13] for name, _ in named if f"/{name}".endswith("/manifest.note")], key=len, default="")
    within = all(name.startswith(top) for name, _ in named) and not re.search(r"\A/|:|(\A|/)\.\./", top)
    return [(name[len(top) :] if within else name, info) for name, info in named]


def file_mark(name: str) -> tuple[str, str, int]:
    """What stays of a stored file's name if a zip program writes its letters in another way."""
    return name[:23], "".join(re.findall(r"\.[0-9A-Za-z]+\Z", name)), name.count("/")


def check(path: str, trusted_key: str | None = None, kept: str | None = None) -> list[str]:
    """What holds, as lines to print. Raises if anything does not."""
    archive = open_zip(path)
    packed = members_of(archive)
    infos = dict(packed)
    require({"manifest.json", "manifest.note"} <= set(infos), "it has no manifest, so it is not a whole bundle")

    def read(name: str) -> bytes:
        return archive.open(infos[name]).read(2**27)

    manifest = canonical_json(read("manifest.json"), "manifest.json")
    members, key = manifest["members"], manifest["public_key"]
    require(manifest["format"] in (1, 2), "this checker is for formats 1 and 2")
    require(trusted_key in (None, key), "it is not signed by the key that you gave")
    vouched = f"mrvkit bundle\n{sha256(read('manifest.json')).hex()}\n"
    require(note_text(read("manifest.note"), key) == vouched, "manifest.json was altered")
    respelt = {file_mark(name): name for name in members if name.startswith("files/") and not name.isascii()}
    packed = [(respelt.get(file_mark(name), name), info) for name, info in packed]
    infos.update(packed)
    listed = sorted([*members, "manifest.json", "manifest.note"])
    odd = ", ".join(sorted(set(listed) ^ {name for name, _ in packed})[:3])
    require(sorted(name for name, _ in packed) == listed, f"a file was added to the zip, or removed from it: {odd}")
    for name, digest in members.items():
        require(digest_of(archive.open(infos[name]), 2**34) == digest, f"{name} was altered")
    origin, size, root = note_text(read("checkpoint.note"), key).split("\n")[:3]
    stored = [name for name in members if re.fullmatch(r"files/[^/\\:]+", name)]
    files = {members[name]: name for name in stored}
    pages = [name for name in members if re.fullmatch(r"index\.html|pages/[a-z0-9-]{1,60}\.(html|xlsx)", name)]
    used = {"README.txt", "check_bundle.py", "checkpoint.note", *(pages if manifest["format"] > 1 else [])}
    entries, claims, keys = {}, {}, {}
    for item in manifest["entries"]:
        n, name = item["number"], f"entries/{item['number']}.json"
        proved = root_from(sha256(read(name)), n - 1, int(size), [bytes.fromhex(node) for node in item["proof"]])
        require(proved == base64.b64decode(root), f"{name} is not in the ledger")
        entry = canonical_json(read(name), name)
        require((entry["format"], entry["number"]) == (1, n), f"{name} has another format or number")
        before = members.get(f"entries/{n - 1}.json", entry["previous"])
        require(entry["previous"] == before, f"{name} does not follow the entry before it")
        for file in entry["files"]:
            require(infos[files[file["sha256"]]].file_size == file["size"], f"a file of {name} differs")
        used.update([name], (files[file["sha256"]] for file in entry["files"]))
        for about, digest in subjects(entry):
            require(type(about) is int and 0 < about < n, f"{name} is about an entry that does not come before it")
            same = members.get(f"entries/{about}.json", digest) == digest
            require(same, f"{name} was made for another entry {about} than the one in this bundle")
        signed_with = keys[n] = signer(entry, name)
        claims[n] = f"Entry {n}, {entry['kind']}, {entry['project'] or 'no project'}" + (
            f", signed with {signed_with}" if signed_with else ""
        )
        if entry["kind"] == "calculation":
            claims[n] += f": reductions {DECIMAL.normalize(recompute(entry['body'], name)):f} tCO2e"
            del entry["body"]["graph"]
        elif entry["kind"] in ("finding", "answer", "closure", "sign-off"):
            claims[n] += f": on entry {entry['body'].get('entry')}. {entry['body'].get('text', '')}".rstrip()
        elif entry["kind"] in ("key-trust", "key-revocation"):
            claims[n] += f": {entry['body']['key']} {entry['body'].get('date', '')}".rstrip()
        entries[n] = entry
    require(claims and used == set(members), "a member belongs to no entry")
    entries, omissions, void = dict(sorted(entries.items())), manifest.get("omissions") or {}, []
    decisions = [entry for entry in entries.values() if entry["kind"] in ("key-trust", "key-revocation")]
    not_closed: dict[int, Any] = {}  # each finding whose last closure is void, and the figure that it is on
    for n, entry in entries.items():
        kind, about = entry["kind"], entry["body"].get("entry")
        if kind in ("closure", "sign-off"):
            words, counts = trust(entry, keys[n], decisions)
            claims[n] = claims[n].replace(kind, f"{kind} ({words})", 1)
            if kind == "closure" and about in entries and entries[about]["body"].get("kind") != "forward":
                not_closed[about] = None if counts else entries[about]["body"].get("entry")
            void += [] if counts and not set(corrected(entries, about)) & set(not_closed.values()) else [n]
        if kind in ("finding", "answer", "closure") and keys[n] and "hash" not in entry["body"]:
            is_chained = all(each in entries for each in range(about, n))
            claims[n] += "" if is_chained else " (this bundle cannot show which entry it was signed for)"
    left_out = omissions.get("left_out", [])
    ended = lapses(entries, left_out, void)
    lines = [(f"NO LONGER COUNTS ({ended[n]}): " if n in ended else "") + claim for n, claim in claims.items()]
    lines += [
        "Left out, the sender says: entry {entry} ({fact}, for entry {about})".format(**item) for item in left_out
    ]
    for n, notices in omissions.get("notices", {}).items():
        lines += [f"On entry {n}, the sender says: {notice['message']}" for notice in notices]
    extension = [] if kept is None else [check_extends(kept, int(size), base64.b64decode(root), manifest, trusted_key)]
    lines += [f"All holds. The ledger {origin} had {size} entries, and the root {root}", *extension]
    if pages:
        lines.append("Its pages are unaltered, but they are the sender's rendering: only the entries were recomputed.")
    if trusted_key:
        return [*lines, "It is signed by the key that you gave."]
    return [*lines, "Who signed it was NOT checked: give their public key." if key else "It is UNSIGNED."]


def text_in(path: str) -> str:
    """For a bundle, that of its checkpoint."""
    inner = dict(members_of(zipfile.ZipFile(path))).get("checkpoint.note") if zipfile.is_zipfile(path) else None
    with zipfile.ZipFile(path).open(inner) if inner else open(path, "rb") as file:
        data = file.read(2**17)
    return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace").strip()


def main(arguments: list[str]) -> int:
    at = arguments.index("--checkpoint") if "--checkpoint" in arguments[:-1] else len(arguments)
    kept, arguments = arguments[at + 1 : at + 2], arguments[:at] + arguments[at + 2 :]
    key = arguments[1] if len(arguments) == 2 else None
    if key and os.path.isfile(key):
        key = text_in(key)
    files_exist = all(map(os.path.isfile, arguments[:1] + kept))
    if len(arguments) not in (1, 2) or not files_exist or (key is not None and "+" not in key):
        print(__doc__, file=sys.stderr)
        return 2
    try:
        lines, code = check(arguments[0], key, text_in(kept[0]) if kept else None), 0
    except Exception as error:  # whatever is wrong with someone else's file, the answer is no
        lines, code = [f"FAILED: {error if type(error) is ValueError else repr(error)}"], 1
    encoding = sys.stdout.encoding or "ascii"
    for line in lines:
        shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)  # a name cannot forge a line
        print(shown.encode(encoding, "backslashreplace").decode(encoding))
    return code


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
