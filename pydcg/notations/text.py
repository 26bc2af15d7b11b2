"""Turns the bytes of a grammar, suite or input file into text, however an editor saved it."""

import codecs
import os
import re
from dataclasses import replace
from pathlib import Path

from pydcg.errors import Diagnostic, GrammarError, UsageError
from pydcg.source import DEFAULT_NOTATION, Position, Source, notation_of_file

ENCODINGS = {
    "utf8": "utf-8",
    "utf-8": "utf-8",
    "iso_latin_1": "latin-1",
    "iso-8859-1": "latin-1",
    "octet": "latin-1",
    "ascii": "ascii",
    "text": None,
    "default": None,
    "unicode_le": None,
    "unicode_be": None,
    "utf16le": None,
    "utf16be": None,
}
"""Python's codec for each name that `:- encoding` takes, or None where the bytes themselves decide."""

_SAMPLE = 4096
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_DECLARATION = re.compile(rb"(?:^|(?<=\r))[ \t]*:-\s*encoding\(\s*'?([\w-]+)'?\s*\)", re.MULTILINE)
_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0e-\x1f]")
_NON_ASCII = re.compile(r"[^\x00-\x7f]")
_UNDECODED = re.compile("[\udc80-\udcff]")
_PROLOG_COMMENT = re.compile(
    r"""0'.|'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"|(?P<comment>%.*|/\*[\s\S]*?(?:\*/|\Z))"""
)
_NLTK_COMMENT = re.compile(r"""'[^'\n]*'|"[^"\n]*"|(?P<comment>\#.*)""")
_LINE_COMMENT = re.compile(r"^[ \t]*(?P<comment>#.*)", re.MULTILINE)
_COMMENTS = {"prolog": _PROLOG_COMMENT, "formalism": _PROLOG_COMMENT, "nltk": _NLTK_COMMENT}


def read_source(path: str | Path) -> tuple[Source, list[Diagnostic]]:
    """The text of a file, and any warning about its encoding."""
    return decode(_read_bytes(path), str(path))


def read_document(
    path: str | os.PathLike[str], keep_newlines: bool = False
) -> tuple[Source, list[Diagnostic]]:
    """The same for a file that is to be parsed."""
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"a file is given by its path, not by a {type(path).__name__}")
    return decode_document(_read_bytes(path), os.fspath(path), keep_newlines)


def _read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None


def decode(data: bytes, name: str) -> tuple[Source, list[Diagnostic]]:
    """Go by a byte order mark, else by `:- encoding`, else try UTF-8 and fall back on Windows-1252."""
    named = notation_of_file(name)
    draft = Source(name, clean(_characters(data, name)), named or DEFAULT_NOTATION)
    return _guess(draft, _COMMENTS[named.family] if named else _LINE_COMMENT)


def decode_document(data: bytes, name: str, keep_newlines: bool = False) -> tuple[Source, list[Diagnostic]]:
    """As `decode`, but nothing in an input is a comment, in which a wrong guess would not matter."""
    text = _characters(data, name)
    return _guess(Source(name, text if keep_newlines else clean(text)), None)


def _characters(data: bytes, name: str) -> str:
    """The text, with a surrogate for each byte that is not UTF-8."""
    mark, codec = next(((mark, codec) for mark, codec in _MARKS if data.startswith(mark)), (b"", None))
    codec = codec or _unmarked_utf16(data) or _declared(data) or "utf-8"
    data = data[len(mark) :]
    if codec.startswith(("utf-16", "utf-32")):
        return _decode_wide(data, codec, name)
    if _is_binary(data):
        raise GrammarError(Diagnostic(None, f"{name} is not a text file", "Save it as plain text in UTF-8."))
    return data.decode("utf-8" if codec == "ascii" else codec, "surrogateescape")


def clean(text: str) -> str:
    """The text with "\\n" for every line end, and without byte order marks or a DOS end-of-file mark."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.removeprefix("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a")


def _unmarked_utf16(data: bytes) -> str | None:
    """Zero bytes give UTF-16 away; its spaces and line ends, whatever the script, tell the byte order."""
    sample = data[:_SAMPLE]
    if len(data) % 2 or b"\0\0\0" in data or sample.count(0) * 100 <= len(sample):
        return None

    def plausibility(codec: str) -> tuple[int, int]:
        text = sample.decode(codec, "replace")
        return sum(map(text.count, " \r\n")), sum(map(str.isascii, text))

    codec = max("utf-16-le", "utf-16-be", key=plausibility)
    # A stray zero byte in an 8-bit file leaves many spaces that are not characters of their own.
    return codec if plausibility(codec)[0] * 4 >= sum(map(sample.count, b" \r\n")) else None


def _is_binary(data: bytes) -> bool:
    sample = data[:_SAMPLE]
    return b"\0" in data and len(_CONTROL_BYTE.findall(sample)) * 50 > len(sample)


def _declared(data: bytes) -> str | None:
    match = _DECLARATION.search(data) if b"encoding(" in data else None
    return ENCODINGS.get(match[1].decode().lower()) if match else None


def _decode_wide(data: bytes, codec: str, name: str) -> str:
    try:
        return data.decode(codec)
    except UnicodeDecodeError as error:
        source = Source(name, clean(data[: error.start].decode(codec)))
        message = f"the file starts as {codec[:6].upper()}, but is damaged from here on"
        raise GrammarError(Diagnostic(Position(source, len(source.text)), message)) from None


def _guess(draft: Source, comments: re.Pattern[str] | None) -> tuple[Source, list[Diagnostic]]:
    """Read the bytes that are not UTF-8 as Windows-1252, and warn if any is outside the comments."""
    text = draft.text
    if text.isascii() or not _UNDECODED.search(text):
        return draft, []
    if not _UNDECODED.search(_without_comments(text, comments)):
        return replace(draft, text=_UNDECODED.sub(_from_windows_1252, text)), []
    # What is valid UTF-8 may be pasted from another file, or may be so by chance, as "é »" is.
    if len(_NON_ASCII.findall(text)) < 2 * len(_UNDECODED.findall(text)):
        text = text.encode("utf-8", "surrogateescape").decode("ascii", "surrogateescape")
    source = replace(draft, text=_UNDECODED.sub(_from_windows_1252, text))
    first = next(_UNDECODED.finditer(_without_comments(text, comments))).start()
    message = f"the file is not UTF-8; it was read as Windows-1252, which gives {source.text[first]!r} here"
    hint = "If that is wrong, or to silence this warning, save it with the UTF-8 encoding."
    return source, [Diagnostic(Position(source, first), message, hint, "warning")]


def _without_comments(text: str, comments: re.Pattern[str] | None) -> str:
    if comments is None:
        return text
    return comments.sub(lambda match: " " * len(match[0]) if match["comment"] else match[0], text)


def _from_windows_1252(match: re.Match[str]) -> str:
    byte = ord(match[0]) - 0xDC00
    return bytes([byte]).decode("cp1252", "ignore") or chr(byte)
