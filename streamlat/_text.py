"""Open a file or a stream, unpack it and decode it: the one place where bytes become lines."""

from __future__ import annotations

import codecs
import contextlib
import itertools
import os
import re
import sys
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, TypeAlias

from ._errors import InputError, UsageError, reason_of

Readable: TypeAlias = "str | os.PathLike[str] | IO[bytes] | IO[str]"

MAX_UNPACKED_MB = 512
MAX_LINE_MB = 16
_LIMIT_VARIABLE = "STREAMLAT_MAX_UNPACKED_MB"
_BLOCK = 1 << 16
_DEFLATE_RATIO = 1032  # the most that deflate can shrink anything

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Escape, form feed and the end-of-file mark of DOS do occur in text.
_BINARY = bytes([*range(0x07), *range(0x0E, 0x1A), *range(0x1C, 0x20)])
_KNOWN_BINARIES = (
    (
        rb"[^\s\0]+ (\0B|\xd6\xfd\xb2\x7e)",
        "this is a binary Kaldi archive; turn it into text with `lattice-copy ark:FILE ark,t:-`",
    ),
    (rb"\xd6\xfd\xb2\x7e", "this is a binary OpenFst file; turn it into text with `fstprint`"),
    (
        rb"(?s)RIFF....WAVE|fLaC\0|OggS\0|ID3[\x02-\x04]",
        "this is audio; give it to `streamlat translate`, `play` or `listen`",
    ),
    (rb"PK\x03\x04", "this is a zip archive or an office document; unpack it, or save it as text"),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "only gzip is unpacked; unpack this file first"),
    (rb"%PDF-\d|\{\\rtf1", "this is a formatted document; save it as plain text"),
)
# Where DOS and the old Mac put their umlauts, Windows has signs that never stand inside a word.
# Other scripts show in long runs of high bytes.
_OTHER_CODE_PAGE = rb"[\x81\x8d\x8f\x90\x9d]|[a-zA-Z][\x84\x8a\x94\x9f][a-z]|[\xa1-\xff]{4}"
# The UTF-8 of Western letters and punctuation, which Windows-1252 text does not have by chance.
_SURELY_UTF8 = rb"((?:[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\x82][\x80-\xbf])+)"


def name_of(source: Readable) -> str:
    """What an error calls this input."""
    if isinstance(source, str | os.PathLike):
        return "<stdin>" if source == "-" else os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "<stream>"


def stem_of(name: str) -> str:
    """A file's name without folder and extensions. A numbered part, as in `lat.7.gz`, stays."""
    base = Path(name).name.strip("<>")
    return re.sub(r"(\.[A-Za-z][A-Za-z0-9]{0,6})+$", "", base) or base


def read_lines(source: Readable) -> Iterator[str]:
    """The lines of a file, of `-` or of a stream, as they come, in NFC and without their ends.

    gzip, UTF-8, UTF-16 and UTF-32 are told from the content. A line that is not UTF-8 is read
    as Windows-1252, which includes Latin-1. Anything else raises `InputError`.
    """
    return itertools.chain.from_iterable(_batches(source))


def read_text(source: Readable) -> str:
    """A file's text, in any usual encoding, gzipped or not, with a line feed after each line."""
    return "".join(f"{line}\n" for line in read_lines(source))


def decode(data: bytes) -> str:
    """One line or message, decoded as `read_lines` would."""
    try:
        text = data.decode()
    except UnicodeDecodeError:
        parts = re.split(_SURELY_UTF8, data)
        if any(re.search(_OTHER_CODE_PAGE, part) for part in parts[::2]):
            raise InputError(
                "the encoding is neither Unicode nor Windows-1252; save the text as UTF-8"
            ) from None
        text = "".join(part.decode("utf-8" if i % 2 else "cp1252") for i, part in enumerate(parts))
    return _normalise(text)


def composed(text: str) -> str:
    """The text in NFC, in linear time.

    Sorting a run of combining marks takes the square of its length. So a joiner breaks one after
    each 30, as in the stream-safe format of Unicode's Annex 15.
    """
    if unicodedata.is_normalized("NFC", text):
        return text

    def broken(run: re.Match[str]) -> str:
        return "\u034f".join(re.findall(".{1,30}", run[0]))

    if re.search(r"[^\w\0-\u02ff]{31}", text):  # a quick test, which also finds rows of symbols
        marks = "".join(c for c in set(text) if unicodedata.category(c)[0] == "M" and c != "\u034f")
        text = re.sub(f"[{marks}]{{31,}}", broken, text) if marks else text
    return unicodedata.normalize("NFC", text)


def _normalise(text: str) -> str:
    if text.isascii():
        return text.replace("\x1a", "")
    # Files that were joined with `cat` have byte-order marks in the middle.
    return composed(text.replace("\ufeff", "").replace("\x1a", ""))


def _batches(source: Readable) -> Iterator[list[str]]:
    done = 0
    try:
        with _open(source) as stream:
            for block in _whole_lines(_as_bytes(stream)):
                for lines in _decode_block(block):
                    yield lines
                    done += len(lines)
    except InputError as error:
        line = done + (error.line or 1)  # its own counts from the lines that are done
        raise InputError(error.message, file=name_of(source), line=line) from None
    except FileNotFoundError:
        raise InputError("there is no such file; check its name", file=name_of(source)) from None
    except OSError as error:
        reason = reason_of(error)
        raise InputError(f"cannot be read: {reason}", file=name_of(source)) from None


def _open(source: Readable) -> contextlib.AbstractContextManager[IO[bytes] | IO[str]]:
    if source == "-":
        if sys.stdin is None:
            raise OSError("standard input is closed")
        return contextlib.nullcontext(getattr(sys.stdin, "buffer", sys.stdin))
    if isinstance(source, str | os.PathLike):
        return Path(source).open("rb")
    return contextlib.nullcontext(source)


def _blocks(stream: IO[bytes] | IO[str]) -> Iterator[bytes]:
    # `read1` returns what a pipe has, where `read` would wait for a full block.
    read = getattr(stream, "read1", stream.read)
    while block := read(_BLOCK):
        yield block.encode(errors="replace") if isinstance(block, str) else block


def _peek(blocks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    head = b""
    for block in blocks:
        head += block
        if len(head) >= 64 or b"\n" in head:
            break
    return head, itertools.chain([head], blocks)


def _as_bytes(stream: IO[bytes] | IO[str]) -> Iterator[bytes]:
    """The content, unpacked, in an encoding that agrees with ASCII."""
    head, blocks = _peek(_blocks(stream))
    if head.startswith(b"\x1f\x8b"):
        _refuse_bomb(stream, head)
        head, blocks = _peek(_unpack(blocks))
    for pattern, message in _KNOWN_BINARIES:
        if re.match(pattern, head):
            raise InputError(message)
    encoding = _wide_encoding(head)
    return blocks if encoding is None else _transcode(blocks, encoding)


def _unpacked_limit() -> int:
    setting = os.environ.get(_LIMIT_VARIABLE, str(MAX_UNPACKED_MB))
    if not setting.isdecimal():
        raise UsageError(f"{_LIMIT_VARIABLE} is {setting!r}; set it to a whole number of megabytes")
    return int(setting) << 20


class _TooLarge(InputError):
    pass


def _refuse_bomb(stream: IO[bytes] | IO[str], head: bytes) -> None:
    """Measure a file that might pass the limit, since unpacking is far quicker than parsing."""
    if not stream.seekable():
        return
    here = stream.tell()
    if stream.seek(0, os.SEEK_END) * _DEFLATE_RATIO > _unpacked_limit():
        stream.seek(here)
        try:
            for _ in _unpack(itertools.chain([head], _blocks(stream))):
                pass
        except _TooLarge:
            raise
        except InputError:
            pass  # what comes before the damage is still read, and the damage reported then
    stream.seek(here)


def _unpack(blocks: Iterator[bytes]) -> Iterator[bytes]:
    limit, size = _unpacked_limit(), 0
    member = zlib.decompressobj(wbits=31)
    for block in blocks:
        while block:
            if member.eof:
                if not (block := block.lstrip(b"\0")):
                    break
                member = zlib.decompressobj(wbits=31)
            try:
                data = member.decompress(block, 4 * _BLOCK)
            except zlib.error:
                raise InputError("the gzip data is damaged; copy the file again") from None
            if (size := size + len(data)) > limit:
                raise _TooLarge(
                    f"the gzip data unpacks to more than the limit of {limit >> 20} MB; "
                    f"unpack it first, or raise {_LIMIT_VARIABLE}"
                )
            yield data
            block = member.unused_data if member.eof else member.unconsumed_tail
    if not member.eof:
        raise InputError("the gzip data is cut off; copy the file again")


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:64:2], head[1:64:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        latin = bytes(byte for byte, page in zip(low, high, strict=False) if not page)
        if len(latin) > 0.7 * len(high) and latin.translate(None, _BINARY) == latin:
            return encoding
    return None


def _transcode(blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(blocks, encoding):
            yield text.encode()
    except UnicodeError:
        raise InputError(
            f"the {encoding.upper()} text is damaged or cut off; save it again as UTF-8"
        ) from None


def _whole_lines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Runs of whole lines, with a line feed between each two and none at the end."""
    held = bytearray()
    after_return = False
    for block in filter(None, blocks):
        if after_return:
            block = block.removeprefix(b"\n")
        after_return = block.endswith(b"\r")
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if len(block.translate(None, _BINARY)) < len(block):
            first = min(at for byte in _BINARY if (at := block.find(byte)) >= 0)
            line = block.count(b"\n", 0, first) + 1
            raise InputError("this is binary data; give a text file", line=line)
        if len(held) + len(block.partition(b"\n")[0]) > MAX_LINE_MB << 20:
            raise InputError(f"the line is longer than the limit of {MAX_LINE_MB} MB; split it")
        lines, found, rest = block.rpartition(b"\n")
        if found:
            yield bytes(held) + lines
            held.clear()
        held += rest
    if held:
        yield bytes(held)


def _decode_block(block: bytes) -> Iterator[list[str]]:
    try:
        text = block.decode()
    except UnicodeDecodeError:
        yield from ([decode(line.removeprefix(codecs.BOM_UTF8))] for line in block.split(b"\n"))
    else:
        yield _normalise(text).split("\n")
