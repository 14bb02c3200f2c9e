"""Split the text of a MATLAB file into tokens."""

import re
from typing import NamedTuple

from restoration.formats.importers.raw_feeder import FeederError

_TOKEN = re.compile(
    r"""(?P<space>[ \t]+|\.\.\..*\n?|[%#].*)
    |(?P<number>(?:\d+(?:\.(?![*/^]|\.\.)\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?)
    |(?P<name>[A-Za-z]\w*(?:\.[A-Za-z]\w*)*)
    |(?P<text>(?<![\w)\]}'.])'(?:[^'\n]|'')*'|"[^"\n]*")
    |(?P<mark>\.[*/^]|[=~<>]=|.|\n)""",
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str  # a group of _TOKEN, or "stop" at the end of the file
    text: str
    line: int
    spaced: bool  # white space comes before it, which matters between brackets


def tokens(code: str) -> list[Token]:
    found, line, spaced = [], 1, False
    for match in _TOKEN.finditer(_without_block_comments(code)):
        kind, text = str(match.lastgroup), match.group()
        if kind != "space":
            found.append(Token(kind, text, line, spaced))
        spaced = kind == "space"
        line += text.endswith("\n")
    return [*found, *[Token("stop", "", line, False)] * 2]


def _without_block_comments(code: str) -> str:
    lines = re.split(r"\r\n|\r|\n", code)
    opened: list[int] = []
    for n, line in enumerate(lines):
        if line.strip() == "%{":
            opened.append(n + 1)
        if opened:
            lines[n] = ""
            if line.strip() == "%}":
                opened.pop()
    if opened:
        raise FeederError(f"line {opened[0]}: this block comment is never closed")
    return "\n".join(lines)
