"""Keep compiled parts of a pack on disk, each under a digest of all that it was made from.

A part is written beside its place and then renamed, so a reader sees all of it or none. Whatever
is wrong with the cache, the part is just built again.
"""

from __future__ import annotations

import contextlib
import functools
import gc
import hashlib
import os
import pickle
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from ._lines import Snapshot

T = TypeVar("T")

_FORMAT = b"streamlat pack cache 1\n"
_MOST_PACKS = 32
_PACK_FOLDER = re.compile(r"[0-9a-f]{24}")


def digest(*things: object) -> str:
    """A short name for things whose `repr` is the same in every process."""
    return hashlib.sha256(repr(things).encode(errors="replace")).hexdigest()[:24]


@functools.lru_cache(maxsize=32)
def code_stamp(*patterns: str) -> str:
    """Changes with the modules that compile a part."""
    package = Path(__file__).parent.parent
    paths = sorted(path for pattern in patterns for path in package.glob(pattern))
    return digest(sys.version, [(path.name, _stat(path)) for path in paths])


def _stat(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_size, status.st_mtime_ns


def _root() -> Path:
    if chosen := os.environ.get("STREAMLAT_CACHE_DIR"):
        return Path(chosen) / "packs"
    import platformdirs

    return platformdirs.user_cache_path("streamlat") / "packs"


@contextlib.contextmanager
def _no_collection() -> Iterator[None]:
    """Building makes many objects and no garbage, so the collector would only slow it."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


class Cache:
    """The cached parts of one pack. `built` names those that this object had to build."""

    def __init__(self, pack: Path) -> None:
        self.folder = _root() / digest(str(pack))
        self.built: list[str] = []
        self._data: dict[Path, bytes] = {}
        self._seen: dict[Path, tuple[tuple[int, int] | None, str]] = {}

    def contents(self, paths: Iterable[Path]) -> str:
        """A digest of files' names and contents, as they were when first asked for."""
        return digest([(str(path), self._content(path)) for path in paths])

    def snapshot(self, path: Path) -> Snapshot:
        """The file as `contents` saw it. Parts that refer to each other by number are built from
        snapshots, so they agree even if one is first needed after an edit.
        """
        self._content(path)
        return Snapshot(path, self._data.get(path))

    def _content(self, path: Path) -> str:
        if path not in self._seen:
            status, content = _stat(path), ""
            with contextlib.suppress(OSError, ValueError):
                if path.is_file():
                    self._data[path] = path.read_bytes()
                    content = hashlib.sha256(self._data[path]).hexdigest()
            self._seen[path] = status, content
        return self._seen[path][1]

    def get(
        self,
        name: str,
        key: str,
        build: Callable[[], T],
        also_read: Callable[[T], Iterable[Path]] = lambda _: (),
    ) -> T:
        """The part, from disk or else built. `also_read` gives the files that it included."""
        path = self.folder / digest(name)
        header = _FORMAT + key.encode()
        with _no_collection():
            stored = _read(path, header)
            if stored is not None and self.contents(map(Path, stored[0])) == stored[1]:
                value: T = stored[2]
                return value
            value = build()
            self.built.append(name)
            included = list(also_read(value))
            record = ([str(file) for file in included], self.contents(included), value)
            # A file that was edited meanwhile may have given the part other contents than the key.
            if all(_stat(file) == status for file, (status, _) in self._seen.items()):
                with contextlib.suppress(OSError):
                    self._write(path, header, pickle.dumps(record, pickle.HIGHEST_PROTOCOL))
        return value

    def _write(self, path: Path, header: bytes, body: bytes) -> None:
        import tempfile

        if not self.folder.is_dir():
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            _forget_old_packs(self.folder.parent)
        handle, draft = tempfile.mkstemp(dir=self.folder, suffix=".new")
        try:
            with os.fdopen(handle, "wb") as stream:
                stream.writelines([header, zlib.crc32(body).to_bytes(4), body])
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)


def _read(path: Path, header: bytes) -> Any:
    try:
        with path.open("rb") as stream:
            # Unpickling runs code, so another user's file is never trusted.
            if hasattr(os, "geteuid") and os.fstat(stream.fileno()).st_uid not in (0, os.geteuid()):
                return None
            if stream.read(len(header)) != header:
                return None
            checksum, body = stream.read(4), stream.read()
        return pickle.loads(body) if zlib.crc32(body).to_bytes(4) == checksum else None
    except Exception:  # a pickle from other code can raise anything
        return None


def _forget_old_packs(root: Path) -> None:
    import shutil

    folders = [path for path in root.iterdir() if _PACK_FOLDER.fullmatch(path.name)]
    folders.sort(key=lambda path: (_stat(path) or (0, 0))[1], reverse=True)
    for folder in folders[_MOST_PACKS:]:
        shutil.rmtree(folder, ignore_errors=True)
