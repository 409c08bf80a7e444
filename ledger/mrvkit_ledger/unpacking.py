"""Writes an entry's stored files into a folder, laid out so that its project file calculates again."""

from __future__ import annotations

import os
import posixpath
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path, PurePosixPath

import attrs

from mrvkit import InputError, Problem
from mrvkit.text.encodings import decode
from mrvkit_ledger.entry import CALCULATION, Entry, FileRef
from mrvkit_ledger.integrity import naming
from mrvkit_ledger.store import Ledger

__all__ = ["Unpacked", "write_files"]

_ELSEWHERE = "name a new or an empty folder"
_MOST_LEVELS_UP = 8
_LONGEST_PART, _LONGEST_NAME = 240, 900  # in bytes
_NEVER = re.compile(r"^/|^[A-Za-z]:|[\\\x00-\x1f\x7f]")
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*]|[. ]$|^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)', re.I)
_STRING = re.compile(r""""((?:[^"\\\n]|\\.)*)"|'([^'\n]*)'""")


@attrs.frozen(kw_only=True)
class Unpacked:
    """The files that were written. `paths` are by stored name. `project` is the file to calculate."""

    paths: dict[str, Path]
    project: Path | None
    warnings: tuple[str, ...]


def write_files(ledger: Ledger, number: int, folder: str | os.PathLike[str]) -> Unpacked:
    """Write an entry's files: all or none, never outside the folder, and never over another file."""
    entry, folder = ledger.entry(number), Path(folder)
    layout = _Layout(entry.files)
    contents: dict[str, FileRef | bytes] = {layout.places[file.name]: file for file in entry.files}
    project = entry.calculation.project.file if entry.kind == CALCULATION else None
    copies = _copies_with_new_paths(ledger, entry, layout) if project and layout.moved else {}
    contents |= dict(copies.values())
    warnings = [
        f"the name '{name}' cannot be used inside a folder, so that file is {folder / layout.places[name]}"
        for name in layout.moved
    ]
    start = copies[project][0] if project in copies else layout.places.get(project or "")
    if project in copies:
        warnings.append(f"{folder / str(start)} is a copy of the project file in which only such names are changed")
    elif project and set(layout.moved) - {project}:
        warnings.append("before you calculate, change those names in a copy of the project file")

    def chunks(content: FileRef | bytes) -> Iterator[bytes]:
        if isinstance(content, bytes):
            yield content
        else:
            with naming(entry, content):
                yield from ledger.file(content.sha256)

    new = {place: content for place, content in contents.items() if not _is_there(folder, place, chunks(content))}
    _write({folder / place: chunks(content) for place, content in new.items()})
    paths = {name: folder / place for name, place in layout.places.items()}
    return Unpacked(paths=paths, project=folder / start if start else None, warnings=tuple(warnings))


class _Layout:
    """Each file's place. For a name such as ../grid.csv, the project goes as many folders deep as it needs."""

    def __init__(self, files: Iterable[FileRef]) -> None:
        names = [file.name for file in files]
        self.places: dict[str, str] = {}
        self.moved: list[str] = []
        self._files: set[str] = set()
        self._folders: set[str] = set()
        parts = {part.casefold() for name in names for part in name.split("/")}
        inner = next(name for name in ("project" + "_" * n for n in count()) if name not in parts)
        self._base = [inner] * max((_levels_up(name) for name in names if _is_usable(name)), default=0)
        for name in names:
            place = posixpath.normpath("/".join([*self._base, name]))
            if _is_usable(name) and self._take(place):
                self.places[name] = place
            else:
                self.moved.append(name)
        for name in self.moved:
            plain = re.sub(r"[^\w.#-]+", "_", re.split(r"[/\\]", name)[-1])[-50:].rstrip(".")
            self.places[name] = self.new_place("/".join(self._base), f"moved-{plain}")

    def new_place(self, folder: str, name: str) -> str:
        places = (posixpath.join(folder, f"{n}-{name}" if n > 1 else name) for n in count(1))
        return next(place for place in places if self._take(place))

    def _take(self, place: str) -> bool:
        path = PurePosixPath(place.casefold() if sys.platform in ("win32", "darwin") else place)
        folders = set(map(str, path.parents))
        if str(path) in self._files or str(path) in self._folders or folders & self._files:
            return False
        self._files.add(str(path))
        self._folders |= folders
        return True


def _levels_up(name: str) -> int:
    return name.split("/").count("..")


def _is_usable(name: str) -> bool:
    parts = name.split("/")[_levels_up(name) :]
    if _NEVER.search(name) or name != posixpath.normpath(name) or name == "." or _levels_up(name) > _MOST_LEVELS_UP:
        return False
    try:
        fits = len(os.fsencode(name)) <= _LONGEST_NAME and all(len(os.fsencode(p)) <= _LONGEST_PART for p in parts)
    except UnicodeError:
        return False
    return bool(parts) and fits and not (os.name == "nt" and any(map(_NOT_ON_WINDOWS.search, parts)))


def _copies_with_new_paths(ledger: Ledger, entry: Entry, layout: _Layout) -> dict[str, tuple[str, bytes]]:
    """Return a copy of each TOML file that names a moved file.

    By stored name, the place and the bytes of a copy of each TOML file that names a moved file, or such a copy.
    """
    texts = {}
    for file in entry.files:
        if file.name.lower().endswith(".toml") and file.size < 2**22:
            with naming(entry, file), suppress(InputError):
                texts[file.name] = decode(b"".join(ledger.file(file.sha256)), "")[0]
    places = dict(layout.places)
    copied: list[str] = []

    def edited(name: str) -> str:
        def replaced(match: re.Match[str]) -> str:
            written = (match[2] if match[1] is None else match[1].replace("\\\\", "\\")).replace("\\", "/")
            absolute = _NEVER.search(written)
            target = posixpath.normpath(written if absolute else posixpath.join(posixpath.dirname(name), written))
            if not written or target == name or target not in (*layout.moved, *copied):
                return match[0]
            return '"' + posixpath.relpath("/" + places[target], "/" + posixpath.dirname(places[name])) + '"'

        return _STRING.sub(replaced, texts[name])

    while name := next((name for name in texts if name not in copied and edited(name) != texts[name]), None):
        folder, base = posixpath.split(places[name])
        places[name] = layout.new_place(folder, "local-" + re.sub(r"[^\w.-]+", "_", base)[-50:])
        copied.append(name)
    return {name: (places[name], edited(name).encode()) for name in copied}


def _is_there(folder: Path, place: str, chunks: Iterable[bytes]) -> bool:
    """Raises unless the place is free, or holds these very bytes."""
    path, parts = folder / place, place.split("/")
    for way in (folder.joinpath(*parts[:depth]) for depth in range(len(parts))):
        if (way != folder and way.is_symlink()) or (os.path.lexists(way) and not way.is_dir()):
            raise InputError(Problem("", "this is a file or a link, where a folder is needed", _ELSEWHERE, str(way)))
    if not os.path.lexists(path):
        return False
    if path.is_file() and not path.is_symlink():
        with path.open("rb") as existing:
            if all(existing.read(len(chunk)) == chunk for chunk in chunks) and not existing.read(1):
                return True
    raise InputError(Problem("", "this exists already, so nothing was written", _ELSEWHERE, str(path)))


def _write(files: Mapping[Path, Iterable[bytes]]) -> None:
    made: list[Path] = []
    try:
        for path, chunks in files.items():
            for folder in reversed(path.parents):
                if not folder.exists():
                    folder.mkdir()
                    made.append(folder)
            with path.open("xb") as file:
                made.append(path)
                file.writelines(chunks)
    except BaseException:
        for path in reversed(made):
            path.rmdir() if path.is_dir() else path.unlink()
        raise
