"""Bytes to text, in a way that can be undone byte for byte."""

import codecs
import re
from typing import NamedTuple

from tdcompiler._diagnostics.record import UsageError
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
    'save it as "CSV UTF-8", or name its code page with --encoding or in tdcompiler.toml',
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
# Item banks often export a web page under a name that ends in .xls. A solution of CPLEX is XML that we read.
_OTHER_FORMATS = [
    (re.compile(r"%PDF-"), "a PDF document"),
    (re.compile(r"\s*<(?:!doctype|html|table|meta|head|\?xml(?![^>]*>\s*<CPLEX))\b", re.I), "a web page or XML"),
]
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")


class Decoded(NamedTuple):
    text: str
    encoding: str = "utf-8"
    mark: bytes = b""
    doubt: Finding | None = None

    def encode(self, text: str) -> bytes:
        return self.mark + text.encode(self.encoding)


def check_encoding(name: str) -> str:
    """Return `name`, or raise UsageError if it names no text encoding."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise UsageError(f"{name} is not an encoding; Windows code pages are named like cp1252") from None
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
        if content := next((name for start, name in _OTHER_FORMATS if start.match(text)), None):
            raise Refusal(BINARY_FILE(content=content))
        guessed = candidate == "cp1252" and not code_page
        if guessed:
            _refuse_mixture(body)
        return Decoded(text, candidate, mark, GUESSED_ENCODING(sample=_sample(text)) if guessed else None)
    if not encoding and not code_page:
        _refuse_mixture(body)
    raise Refusal(WRONG_ENCODING(encoding=" or ".join(dict.fromkeys(candidates))))


def _refuse_mixture(body: bytes) -> None:
    """Refuse UTF-8 with a few foreign bytes in it: read by a code page, all its accents would be garbled."""
    text = body.decode("utf-8", "replace")
    foreign = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - foreign > 2 * foreign:
        before = text[: text.index("\ufffd")]
        line = max(before.count("\n"), before.count("\r")) + 1
        advice = f"it is UTF-8 but for a character in line {line}: type that again, and save the file as UTF-8"
        raise Refusal(WRONG_ENCODING(encoding="UTF-8", help=advice))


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
