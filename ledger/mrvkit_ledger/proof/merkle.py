"""The Merkle tree of RFC 6962, built a leaf at a time in memory that grows only with its height."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from typing import NamedTuple


class _Subtree(NamedTuple):
    size: int
    hash: bytes
    proved: tuple[int, ...]  # its leaves that need a proof


def _leaf(data: bytes) -> bytes:
    return hashlib.sha256(b"\x00" + data).digest()


def _node(left: bytes, right: bytes) -> bytes:
    return hashlib.sha256(b"\x01" + left + right).digest()


class Tree:
    def __init__(self) -> None:
        self.size = 0
        self._complete: list[_Subtree] = []  # from left to right, each smaller than the one before
        self._paths: dict[int, list[bytes]] = {}

    def add(self, data: bytes, prove: bool = False) -> None:
        if prove:
            self._paths[self.size] = []
        subtree = _Subtree(1, _leaf(data), (self.size,) if prove else ())
        while self._complete and self._complete[-1].size == subtree.size:
            subtree = _joined(self._complete.pop(), subtree, self._paths)
        self._complete.append(subtree)
        self.size += 1

    def head(self) -> tuple[bytes, dict[int, list[bytes]]]:
        """Return the root, and the inclusion proof of each leaf that was added with `prove`, by its index from 0."""
        paths = {index: list(path) for index, path in self._paths.items()}
        if not self._complete:
            return hashlib.sha256().digest(), paths
        whole = self._complete[-1]
        for left in reversed(self._complete[:-1]):
            whole = _joined(left, whole, paths)
        return whole.hash, paths


def _joined(left: _Subtree, right: _Subtree, paths: dict[int, list[bytes]]) -> _Subtree:
    for side, sibling in ((left, right), (right, left)):
        for index in side.proved:
            paths[index].append(sibling.hash)
    return _Subtree(left.size + right.size, _node(left.hash, right.hash), left.proved + right.proved)


def includes(root: bytes, size: int, index: int, data: bytes, proof: Sequence[bytes]) -> bool:
    """Return whether `proof`, lowest sibling first, shows that leaf `index` of the tree is `data`."""
    if not 0 <= index < size:
        return False
    digest, last, siblings = _leaf(data), size - 1, iter(proof)
    while last:
        if index % 2 or index < last:  # the last node of a level may have no sibling, and then moves up as it is
            if (sibling := next(siblings, None)) is None:
                return False
            digest = _node(sibling, digest) if index % 2 else _node(digest, sibling)
        index, last = index // 2, last // 2
    return digest == root and next(siblings, None) is None


def consistency_proof(data: bytes, earlier: int, size: int, inclusion: Sequence[bytes]) -> list[bytes]:
    """Return RFC 6962's proof that the tree extends its first `earlier` leaves, from the last one and its proof."""
    if earlier == size:
        return []
    height = (earlier & -earlier).bit_length() - 1  # of the largest complete subtree that ends with that leaf
    subtree = _leaf(data)
    for sibling in inclusion[:height]:
        subtree = _node(sibling, subtree)
    return [*([] if earlier == 1 << height else [subtree]), *inclusion[height:]]


def extends(root: bytes, size: int, earlier_root: bytes, earlier: int, proof: Sequence[bytes]) -> bool:
    """Return whether a consistency proof shows that the tree begins with the earlier one. This is RFC 9162, 2.1.4.2."""
    if not 0 < earlier < size:
        return earlier == size and root == earlier_root and not proof
    nodes = list(proof) if earlier & (earlier - 1) else [earlier_root, *proof]
    index, last = earlier - 1, size - 1
    while index % 2:
        index, last = index // 2, last // 2
    if not nodes:
        return False
    old = new = nodes[0]
    for sibling in nodes[1:]:
        if not last:
            return False
        if index % 2 or index == last:
            old, new = _node(sibling, old), _node(sibling, new)
            while index and not index % 2:
                index, last = index // 2, last // 2
        else:
            new = _node(new, sibling)
        index, last = index // 2, last // 2
    return (old, new, last) == (earlier_root, root, 0)
