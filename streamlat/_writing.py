"""Write a file whole or not at all: the one place where text becomes a file."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO

from ._errors import StreamlatError, UsageError, reason_of


def save(lines: Iterable[str], path: str | os.PathLike[str]) -> None:
    """Write the lines. They may come from the very file that they replace."""
    with writing(path) as write:
        for line in lines:
            write(f"{line}\n")


@contextlib.contextmanager
def writing(path: str | os.PathLike[str]) -> Iterator[Callable[[str], None]]:
    """Gives a function that appends text, in UTF-8, and packed if the name ends in `.gz`.

    The file takes its name when the block ends well. Until then an older one stays as it is.
    """
    name = os.fspath(path)
    elsewhere = False

    def write(text: str) -> None:
        nonlocal elsewhere
        elsewhere = False
        file.write(text.encode(errors="replace"))
        elsewhere = True

    try:
        with _opened(Path(name)) as raw, _packed(raw, name) as file:
            elsewhere = True
            yield write
            elsewhere = False
    except OSError as error:
        if elsewhere or isinstance(error, BrokenPipeError):
            raise
        wrong = FileNotFoundError | PermissionError | IsADirectoryError | NotADirectoryError
        kind = UsageError if isinstance(error, wrong) else StreamlatError
        raise kind(f"{name} cannot be written: {reason_of(error)}") from None


def _packed(file: IO[bytes], name: str) -> contextlib.AbstractContextManager[IO[bytes]]:
    if not name.lower().endswith(".gz"):
        return contextlib.nullcontext(file)
    import gzip

    return gzip.GzipFile(name, "wb", fileobj=file)  # type: ignore[return-value]


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[IO[bytes]]:
    exists = path.exists()
    # A pipe, a device or `/dev/stdout` must be written into, never replaced.
    if exists and (not path.is_file() or str(path.parent) in ("/dev", "/dev/fd")):
        with path.open("ab") as file:
            yield file
        return
    import shutil

    target = Path(os.path.realpath(path))
    if exists:
        target.open("ab").close()  # renaming would get around a write protection
    draft = target.with_name(f".streamlat-{os.urandom(6).hex()}")
    try:
        with draft.open("xb") as file:
            if exists:
                with contextlib.suppress(OSError):  # some file systems have no modes
                    shutil.copymode(target, draft)
            yield file
        # It renames, or else copies, as onto a file that is mounted into a container.
        shutil.move(draft, target, copy_function=shutil.copyfile)
    finally:
        draft.unlink(missing_ok=True)
