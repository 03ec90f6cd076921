"""TOML text as people save and paste it, made fit for the parser.

The changes, limits and messages are those of common/files/text.cpp and common/toml/screen.cpp,
which give the reasons. One test holds all the programs to them.
"""
import math
import re
from pathlib import Path
from typing import NoReturn

from . import Failure

LONGEST_FILE = 16 * 2**20
DEEPEST = 16
LONGEST_WORD = 100
MOST_WORDS = 10**6
LINE_ENDS_AND_MARKS = {"\ufeff": "", "\x1a": "", "\r\r\n": "\n", "\r\n": "\n", "\r": "\n"}
PLAIN_SPACES: dict[int, str] = {
    **dict.fromkeys([0xa0, *range(0x2002, 0x200b), 0x202f, 0x205f, 0x3000], " "),
    **dict.fromkeys([0xad, *range(0x200b, 0x2010), 0x2060], "")}
# Bytes that are not UTF-8 are decoded to these.
STRAY_BYTE = re.compile("[\udc80-\udcff]")
# A string that does not end is left for the parser to refuse.
TOKEN = re.compile(r"""
    (?P<comment> \#[^\n]*+ | ```[A-Za-z]*+[ \t]*+(?=\n|\Z) )
  | (?P<string> "{3} (?:[^"\\]++ | \\.? | "(?!""))*+ "{0,5} | '{3} (?:[^']++ | '(?!''))*+ '{0,5}
              | " (?:[^"\\\n]++ | \\[^\n]?)*+ "? | ' [^'\n]*+ '? )
  | (?P<word> [0-9A-Za-z_+.:-]++ )
  | (?P<other> [ \t]++ | \n++ | . )""", re.VERBOSE | re.DOTALL)


def refuse(path: Path, line: int, cause: str) -> NoReturn:
    raise Failure(f"{path}:{line}: {cause}")


def encoding_of(content: bytes) -> str:
    if content.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        return "UTF-32"
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "UTF-16"
    if content[:2].count(0) != 1 or len(content) < 2:
        return "UTF-8"
    return "UTF-16BE" if content[0] == 0 else "UTF-16LE"


def read_text(path: Path) -> str:
    try:
        with open(path, "rb") as file:
            content = file.read(LONGEST_FILE + 1)
    except OSError as error:
        raise Failure(f"cannot read {path}: {error.strerror}") from None
    if len(content) > LONGEST_FILE:
        raise Failure(f"{path} is longer than 16 MiB")
    encoding = encoding_of(content)
    try:
        text = content.decode(encoding, "surrogateescape" if encoding == "UTF-8" else "strict")
    except UnicodeDecodeError as error:
        before = content[:error.start].decode(encoding, "replace")
        refuse(path, before.count("\n") + 1, f"this is not valid {encoding}")
    for old, new in LINE_ENDS_AND_MARKS.items():
        text = text.replace(old, new)
    if "\0" in text:
        refuse(path, text.count("\n", 0, text.index("\0")) + 1, "this is not a text file")
    return text.translate(PLAIN_SPACES)


def is_too_big(word: str) -> bool:
    word = word.replace("_", "")
    if re.fullmatch(r"[-+]?[0-9]+", word):
        return not -2**63 <= int(word) < 2**63
    is_real = re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?", word)
    return bool(is_real) and math.isinf(float(word))


def advice_for(letter: str) -> str:
    if "\u2018" <= letter <= "\u201f":
        return 'type a plain " instead'
    if "\u2010" <= letter <= "\u2015" or letter == "\u2212":
        return "type a plain - instead"
    return "it may stand only in quotes or after #"


def fault_in(kind: str | None, token: str) -> str | None:
    if STRAY_BYTE.search(token):
        return "this is not UTF-8 text; save it as such"
    if kind == "word" and len(token) > LONGEST_WORD:
        return f"a key or number is longer than {LONGEST_WORD} characters"
    if kind == "word" and is_too_big(token):
        return f"the number {token} is too big"
    if kind == "other" and not token.isascii():
        return f"TOML has no {token} (U+{ord(token):04X}); {advice_for(token)}"
    return None


def screened(text: str, path: Path) -> str:
    """Without comments and code fences. Lines keep their numbers."""
    kept = []
    brackets = dots = words = 0
    for match in TOKEN.finditer(text):
        kind, token = match.lastgroup, match[0]
        if kind == "comment":
            continue
        kept.append(token)
        brackets += (token in "[{") - (token in "]}")
        words += kind != "other" or token in "[{"
        dots = 0 if token[0] in "=,\n" else dots + (token.count(".") if kind == "word" else 0)
        if max(brackets, dots) > DEEPEST:
            fault: str | None = f"this is nested more than {DEEPEST} deep"
        elif words > MOST_WORDS:
            fault = "the file has more than a million keys and values"
        else:
            fault = fault_in(kind, token)
        if fault:
            # A string may have several lines.
            at = STRAY_BYTE.search(text, *match.span()) or match
            refuse(path, text.count("\n", 0, at.start()) + 1, fault)
    return "".join(kept)
