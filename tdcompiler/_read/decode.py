"""Bytes to text, in a way that can be undone byte for byte."""

import codecs
import re

import attrs

from tdcompiler._diagnostics.rule import Finding, Refusal, error, warning
from tdcompiler._diagnostics.wording import quoted

BINARY_FILE = error(
    "binary-file",
    "this file is not a table: it holds {content}",
    "save the table as CSV or .xlsx",
    doc="The file is neither text nor a workbook that can be read. It may be a PDF, an R data file, or damaged.",
)
WRONG_ENCODING = error(
    "wrong-encoding",
    "this file is not valid {encoding} text",
    'save it as "CSV UTF-8", or name its code page with --encoding',
    doc="The file has bytes that mean nothing in the encoding that it declares or that was named for it.",
)
GUESSED_ENCODING = warning(
    "guessed-encoding",
    "this file is not UTF-8, so it was read as Western European (cp1252), which gives {sample}",
    'if that is spelt right, confirm it with --encoding cp1252; if not, name the code page or save as "CSV UTF-8"',
    doc="""A file in a Windows code page does not say which one. If the guess is wrong, text with accents
    is misread and conditions miss it. Name the code page with `--encoding` or in `tdcompiler.toml`.""",
)

_MARKS = [
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
]
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")


@attrs.frozen
class Decoded:
    text: str
    encoding: str = "utf-8"
    mark: bytes = b""
    doubt: Finding | None = None

    def encode(self, text: str) -> bytes:
        return self.mark + text.encode(self.encoding)


def check_encoding(name: str) -> str:
    """Return `name`, or raise ValueError if it names no text encoding."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(f"{name} is not an encoding; Windows code pages are named like cp1252") from None
    return name


def decode(data: bytes, code_page: str | None) -> Decoded:
    """Decode by the byte-order mark, else as UTF-16 or UTF-8 where the bytes show it, else by the code page."""
    mark, encoding = next(((m, e) for m, e in _MARKS if data.startswith(m)), (b"", _unmarked_utf16(data)))
    body = data[len(mark) :]
    if not encoding and b"\0" in body:
        raise Refusal(BINARY_FILE(content="binary data"))
    candidates = [encoding] if encoding else ["utf-8", code_page or "cp1252"]
    for candidate in candidates:
        try:
            text = body.decode(candidate)
        except UnicodeError:
            continue
        if "\0" in text or len(_CONTROL.findall(text, 0, 1000)) > 20:
            raise Refusal(BINARY_FILE(content="binary data"))
        guessed = candidate == "cp1252" and not code_page
        return Decoded(text, candidate, mark, GUESSED_ENCODING(sample=_sample(text)) if guessed else None)
    raise Refusal(WRONG_ENCODING(encoding=" or ".join(candidates)))


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) * 4 > len(head) and min(even, odd) * 20 < len(head):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _sample(text: str) -> str:
    found = re.search(r"[^\x00-\x7f]", text)
    at = found.start() if found else 0
    separators = r'[,;\t\r\n"]'
    before, after = text[max(0, at - 20) : at], text[at : at + 20]
    return quoted(re.split(separators, before)[-1] + re.split(separators, after)[0])
