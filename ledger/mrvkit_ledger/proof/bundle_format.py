"""What a bundle's writer and reader agree on: its members, its manifest and its limits."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from importlib import resources
from typing import Any, BinaryIO

from mrvkit.files import CHUNK_SIZE, LARGEST_FILE
from mrvkit_ledger.entry import CALCULATION, Entry, FileRef

FORMAT = 2
MANIFEST = "manifest.json"
MANIFEST_NOTE = "manifest.note"
CHECKPOINT = "checkpoint.note"
CHECKER = "check_bundle.py"
README = "README.txt"
INDEX = "index.html"

SEAL_PREFIX = b"mrvkit sha256 "
SEAL_SIZE = len(SEAL_PREFIX) + 64

MOST_MEMBERS = 100_000
LARGEST_TEXT = 128 * 2**20  # any member but a stored file
LARGEST_TOTAL = 4 * LARGEST_FILE
MOST_EXPANSION = 250  # beyond the first LARGEST_TEXT; the fastest deflate, which the writer uses, stays under it
DEEPEST_JSON = 32
MOST_STEPS = 30_000_000
LONGEST_NUMBER = 1200
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_SLOW_OPERATIONS = ("power", "exp", "ln")
_STEPS_PER_SLOW_OPERATION = 20


def checker_source() -> bytes:
    return resources.files(__package__).joinpath(CHECKER).read_bytes().replace(b"\r\n", b"\n")


def manifest_text(manifest: bytes) -> str:
    """Return what is signed. With two lines it can never pass for a checkpoint."""
    return f"mrvkit bundle\n{hashlib.sha256(manifest).hexdigest()}\n"


def entry_member(number: int) -> str:
    return f"entries/{number}.json"


def file_member(file: FileRef) -> str:
    """Keeps enough of the name to open the file by, and is safe to unpack on any system."""
    base = re.sub(r"[^\w.-]+", "_", file.name.rpartition("/")[2])
    return f"files/{file.sha256[:16]}-{base[-50:]}".rstrip(".")


def is_file_member(name: str, digest: str) -> bool:
    return bool(re.fullmatch(r"[^/\\:\x00-\x20]{0,50}", name[23:])) and name[:23] == f"files/{digest[:16]}-"


def file_mark(name: str) -> tuple[str, str, int]:
    """Return what stays of a stored file's member if its name is given another encoding."""
    return name[:23], "".join(re.findall(r"\.[0-9A-Za-z]+\Z", name)), name.count("/")


def is_page(name: str) -> bool:
    return name == INDEX or bool(re.fullmatch(r"pages/[a-z0-9-]{1,60}\.(html|xlsx)", name))


def seal(file: BinaryIO, size: int) -> bytes:
    """Return the zip's comment: the hash of the `size` bytes before it, which covers what the manifest cannot."""
    digest = hashlib.sha256()
    file.seek(0)
    while size > 0 and (chunk := file.read(min(size, CHUNK_SIZE))):
        digest.update(chunk)
        size -= len(chunk)
    return SEAL_PREFIX + digest.hexdigest().encode()


def excess_of_members(sizes: list[tuple[str, int]], packed: int) -> str:
    """Return the limit that these members, by name and unpacked size, break; empty if none."""
    if len(sizes) > MOST_MEMBERS:
        return f"it has more than {MOST_MEMBERS:,} members"
    for name, size in sizes:
        if size > (limit := LARGEST_FILE if re.search(r"(\A|[/\\])files[/\\]", name) else LARGEST_TEXT):
            return f"{name} is larger than {limit // 2**20:,} MB"
    total = sum(size for _, size in sizes)
    if total > LARGEST_TOTAL:
        return f"it unpacks to more than {LARGEST_TOTAL // 2**30} GB"
    if total > LARGEST_TEXT + MOST_EXPANSION * packed:
        return f"it unpacks to more than {MOST_EXPANSION} times its size"
    return ""


def excess_of_entry(entry: Entry) -> str:
    level: list[Any] = [entry.body, entry.filing]
    for _ in range(DEEPEST_JSON - 1):
        inner = (item for outer in level for item in (outer.values() if isinstance(outer, dict) else outer))
        level = [item for item in inner if isinstance(item, dict | list)]
    if level:
        return f"entry {entry.number} is nested more than {DEEPEST_JSON} deep"
    if entry.kind != CALCULATION:
        return ""
    if _steps(entry) > MOST_STEPS:
        return f"entry {entry.number} takes more than {MOST_STEPS:,} steps to recompute"
    if not all(len(text) <= LONGEST_NUMBER and _NUMBER.fullmatch(text) for text in _numbers(entry)):
        return f"entry {entry.number} has a number that is not a plain decimal of up to {LONGEST_NUMBER:,} characters"
    return ""


def _numbers(entry: Entry) -> Iterator[str]:
    for node in entry.body["graph"]["nodes"]:
        yield from map(str, (node.get("value", 0), *(node.get("rows") or ()), *(node.get("scale") or {}).values()))


def _steps(entry: Entry) -> int:
    """Return how many steps of arithmetic an entry asks for. A small graph could take hours on one long series."""
    lengths: list[int] = []
    steps = 0
    for node in entry.calculation.graph.nodes:
        rows = max((lengths[at] for at in node.args), default=1)
        steps += rows * (_STEPS_PER_SLOW_OPERATION if node.op in _SLOW_OPERATIONS else len(node.args))
        lengths.append(len(node.rows) if node.rows is not None else rows if node.interval else 1)
    return steps
