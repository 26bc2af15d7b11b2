"""How Prolog text is spelt: the classes of characters, numbers and quoted text.

The classes are SWI-Prolog's (its manual, "Unicode Prolog source").
"""

import math
import re
import unicodedata
from decimal import Context, Decimal
from fractions import Fraction

SYMBOL = r"[-+*/\\^<>=~:.?@\#&$]"
MARK = "\x81"
"""Stands for a character that may continue a name but not start one."""
DIGIT = "\x83"
"""Stands for a decimal digit of another script."""
SOLO = "\x82"
"""Stands for a character that is an atom by itself."""
ILLEGAL = "\x00"
ALPHANUMERIC = f"[a-zA-Z0-9_{MARK}{DIGIT}]"


class _Representatives(dict[int, str]):
    def __missing__(self, code: int) -> str:
        self[code] = _representative(chr(code))
        return self[code]


def _representative(char: str) -> str:
    if char.isascii():
        return char
    category = unicodedata.category(char)
    if category[0] == "L" or category == "Nl":
        return "Q" if char.isupper() else "q"
    if category in ("Mn", "Mc", "Nd", "Pc"):
        return DIGIT if category == "Nd" else MARK
    if category[0] in "SP":
        return "#"
    if category[0] == "Z":
        return " "
    return SOLO if category in ("No", "Me") or char == "\xad" else ILLEGAL


_REPRESENTATIVES = _Representatives()


def classes(text: str) -> str:
    """The text with each non-ASCII character replaced by one that stands for its class.

    Patterns written for ASCII can then be matched against any script, at the same offsets.
    """
    return text if text.isascii() else text.translate(_REPRESENTATIVES)


_DIGITS = r"[0-9]++(?:(?:_\s*+|[ ])[0-9]++)*+"
_ESCAPE = r"\\(?:x[0-9a-fA-F]+\\?|[0-7]+\\?|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|[\s\S])"


def _in_radix(radix: int) -> str:
    last = chr(ord("a") + radix - 11)
    digit = f"[0-{radix - 1}]" if radix <= 10 else f"[0-9a-{last}A-{last.upper()}]"
    return rf"{digit}++(?:_\s*+{digit}++)*+"


NUMBER = rf"""
    0'(?:{_ESCAPE}|''|[^\\])
  | 0x{_in_radix(16)} | 0o{_in_radix(8)} | 0b{_in_radix(2)}
  | (?:[2-9]|[12][0-9]|3[0-6])'[0-9a-zA-Z]++
  | [0-9]++ (?:\.[0-9]++ (?:[eE][-+]?[0-9]++|Inf|NaN)? | [eE][-+]?[0-9]++)
  | {_DIGITS} (?:r{_DIGITS})?
  | {DIGIT}++
"""
"""A verbose pattern for every unsigned number."""

_ESCAPED = dict(zip("abefnrstv\\'\"`", "\a\b\x1b\f\n\r \t\v\\'\"`", strict=True))
_ESCAPES = {char: "\\" + letter for letter, char in _ESCAPED.items() if letter in "abfnrtv\\"}
_SPECIAL = re.compile(rf"\\c\s*|\\\n[^\S\n]*|{_ESCAPE}|''|\"\"|``")
_RADIXES = {"0x": 16, "0o": 8, "0b": 2}
_SURROGATES = range(0xD800, 0xE000)


class LiteralError(ValueError):
    """A malformed number or escape, `offset` characters into the literal."""

    def __init__(self, message: str, offset: int = 0) -> None:
        super().__init__(message)
        self.offset = offset


def read_number(text: str) -> int | float | Fraction:
    """The value of text that matches `NUMBER`."""
    if text.isdigit():
        return _read_integer(text)
    if text.startswith("0'"):
        return ord(_escaped(text[2:], 2) if text[2] == "\\" else text[2])
    text = re.sub(r"[_\s]", "", text).replace("/", "r")
    if text[:2] in _RADIXES:
        return int(text[2:], _RADIXES[text[:2]])
    if "'" in text:
        return _read_radix(*text.split("'"))
    if "r" in text:
        return _rational(*map(_read_integer, text.split("r")))
    return _read_integer(text) if text.isdigit() else _read_float(text)


def _rational(numerator: int, denominator: int) -> int | Fraction:
    if not denominator:
        raise LiteralError("a rational number cannot have 0 as its denominator")
    value = Fraction(numerator, denominator)
    return value.numerator if value.denominator == 1 else value


def _read_integer(digits: str) -> int:
    # int() refuses more than a few thousand digits.
    if len(digits) <= 600:
        return int(digits)
    half = len(digits) // 2
    return int(_read_integer(digits[:-half]) * 10**half + _read_integer(digits[-half:]))


def _read_radix(radix: str, digits: str) -> int:
    try:
        return int(digits, int(radix))
    except ValueError:
        raise LiteralError(f"this is not a number in base {radix}") from None


def _read_float(text: str) -> float:
    if text == "1.0Inf":
        return math.inf
    if text.startswith("1.") and text.endswith("NaN"):
        return math.nan
    if text[-1].isdigit() and math.isfinite(value := float(text)):
        return value
    raise LiteralError("this number is outside the range of floats")


def write_number(number: int | float | Fraction) -> str:
    if isinstance(number, int):
        return str(number) if number.bit_length() < 2000 else str(Decimal(number))
    if isinstance(number, Fraction):
        return f"{write_number(number.numerator)}r{write_number(number.denominator)}"
    if not math.isfinite(number):
        return "1.5NaN" if math.isnan(number) else "1.0Inf" if number > 0 else "-1.0Inf"
    text = repr(number)
    if number and not 1e-4 <= abs(number) < 1e15:
        text = f"{Decimal(text).normalize(Context()):e}"
    return text if "." in text else text.replace("e", ".0e")


def unquote(text: str, escapes: bool = True) -> str:
    """What a quoted atom or string, given with its quotes, stands for."""
    mark, inside = text[0], text[1:-1]
    if not escapes or "\\" not in inside:
        return inside.replace(mark * 2, mark)

    def replacement(match: re.Match[str]) -> str:
        found = match[0]
        if found[0] != "\\":
            return mark if found[0] == mark else found
        return "" if found[1] in "c\n" else _escaped(found, match.start() + 1)

    return _SPECIAL.sub(replacement, inside)


def _escaped(sequence: str, offset: int) -> str:
    letter = sequence[1]
    if letter in _ESCAPED:
        return _ESCAPED[letter]
    if letter in "01234567":
        code = int(sequence.strip("\\"), 8)
    elif letter in "xuU" and len(sequence) > 2:
        code = int(sequence[2:].rstrip("\\"), 16)
    else:
        raise LiteralError(f"unknown escape \\{letter.strip()}; write \\\\ for a backslash", offset)
    if code > 0x10FFFF or code in _SURROGATES:
        raise LiteralError("this escape is not the code of a character", offset)
    return chr(code)


def quote(text: str, mark: str) -> str:
    """The text between two `mark`s, with escapes where they are needed."""
    inside = text.replace("\\", "\\\\").replace(mark, "\\" + mark)
    if not inside.isprintable():
        unprintable = {char for char in set(inside) if not char.isprintable()}
        escapes = {char: _ESCAPES.get(char) or f"\\x{ord(char):X}\\" for char in unprintable}
        inside = re.sub(f"[{''.join(unprintable)}]", lambda match: escapes[match[0]], inside)
    return mark + inside + mark
