"""Text files in the encodings that editors and spreadsheets save."""

import json
import re

from restoration.case.checks import CaseError, Mistake

# Read as Windows-1252, other scripts come out as rare signs or as runs of accented letters.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7fÀ-ÿŠšŽžŒœ–—‘’“”…€£§°²µ·ºª«»\xa0]"
    r"|[^\x00-\x7f\xa0]{4}"
    r"|(?<![A-Za-zÀ-ÿ])[À-ÿ]{2,}(?![A-Za-zÀ-ÿ])"
)


def decode(data: bytes, source: str, table: str = "") -> str:
    """The text, less any code fence that was copied with it. Its lines keep their numbers."""
    text = _decoded(data, source, table)
    fenced = re.fullmatch(r"```\w*(\r?\n.*\n)```\s*", text, re.DOTALL)
    return fenced[1] if fenced else text


def _decoded(data: bytes, source: str, table: str) -> str:
    """UTF-8, 16 or 32, or else Windows-1252 if it reads as Western text. No other is guessed."""
    encoding = json.detect_encoding(data)  # by the byte-order mark, or by where the zeros are
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
    if encoding == "utf-8" and data.decode(errors="ignore").isascii():
        text = data.decode("cp1252", "replace")
        if not _NOT_WESTERN.search(text):
            return text
    cause = f"line {line} is not UTF-8 text, and its encoding is unclear; save the file as UTF-8"
    raise CaseError(source, [Mistake(cause, table)])
