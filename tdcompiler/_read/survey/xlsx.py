"""The survey of an .xlsx workbook."""

import posixpath
import re
from array import array
from collections.abc import Iterable, Sequence
from functools import lru_cache

from tdcompiler import _limits
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._read.survey.archive import Archive, Attributes, local, xml_parser
from tdcompiler._read.survey.record import DAMAGED_WORKBOOK, Cell, Survey

_ADDRESS = re.compile(r"([A-Za-z]{1,7})([0-9]{1,10})")
_STRING_START = re.compile(rb"<(?:[\w.-]{1,40}:)?si[\s/>]")
# A row of constants as the common programs write it. Such rows are measured in bulk, without the XML parser.
_PLAIN_ROW = re.compile(
    rb'<row r="([0-9]{1,7})"[^<>/]*>(?:<c r="[A-Z]{1,3}\1"(?: s="[0-9]+")?(?: t="(?:[snb]|inlineStr)")?'
    rb'(?: ?/>|><v>[-+.0-9Ee]+</v></c>|><is><t(?: xml:space="preserve")?>[^<>]*</t></is></c>))*</row>'
)
_FILLED_COLUMN = re.compile(rb'<c r="([A-Z]+)[^>/]*>')
_STRING_INDEX = re.compile(rb't="s"><v>([0-9]+)<')


def survey_xlsx(archive: Archive, book: str) -> Survey:
    """`book` is the part that lists the sheets."""
    folder, name = posixpath.split(book)
    links = archive.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
    parts = {link["Id"]: posixpath.normpath(posixpath.join("/", folder, link["Target"]))[1:] for _, link in links}
    lengths = _string_lengths(archive, posixpath.join(folder, "sharedStrings.xml"))
    survey, scans, recalculates = Survey(_limits.CELLS), [], False
    for tag, attributes in archive.elements(book, "sheet", "calcPr"):
        if tag == "calcPr":
            recalculates = attributes.get("fullCalcOnLoad") in ("1", "true")
            continue
        survey.add_sheet(attributes["name"])
        # Taking the part out keeps many sheets from sharing one, which would multiply its size.
        if (part := parts.pop(attributes.get("id", ""), "")) in archive:
            scans.append(_SheetScan(survey, lengths))
            scans[-1].read(archive.chunks(part))
        elif part:
            raise Refusal(DAMAGED_WORKBOOK())
    # A program that cannot calculate may store 0 for every formula and ask Excel to work them out on opening.
    if recalculates and not any(scan.has_results for scan in scans):
        for scan in scans:
            scan.sheet.unsaved.update(scan.zeros)
    return survey


def _string_lengths(archive: Archive, part: str) -> Sequence[int]:
    """The size of each shared string, with its markup."""
    lengths = array("q", [0])
    for n, chunk in enumerate(archive.chunks(part) if part in archive else ()):
        declared = re.findall(rb"""uniqueCount\s*=\s*["']\+?([0-9]+)""", chunk) if n == 0 else []
        if max(map(int, declared), default=0) > _limits.CELLS or len(lengths) > _limits.CELLS:
            raise Refusal(DAMAGED_WORKBOOK())
        first, *rest = map(len, _STRING_START.split(chunk))
        lengths[-1] += first
        lengths.extend(rest)
    return lengths[1:]


@lru_cache(maxsize=1024)
def _column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**n for n, letter in enumerate(reversed(letters.upper()))) - 1


class _SheetScan:
    """Follows the cells of one sheet. A row or cell that gives no address comes after the one before."""

    def __init__(self, survey: Survey, string_lengths: Sequence[int]) -> None:
        self.survey = survey
        self.sheet = survey.sheets[-1]
        self.zeros: list[Cell] = []  # formulas whose stored result is 0
        self.has_results = False  # whether any formula has another
        self._lengths = string_lengths
        self._longest = max(string_lengths, default=0)
        self._row = self._column = -1
        self._type: str | None = None
        self._is_formula = self._in_value = False
        self._value: str | None = None

    def read(self, chunks: Iterable[bytes]) -> None:
        parser = xml_parser()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        for chunk in chunks:
            at, plain, last = 0, [], 0
            for row in _PLAIN_ROW.finditer(chunk):
                if row.start() > at:
                    parser.Parse(chunk[at : row.start()])
                at, self._row = row.end(), int(row[1]) - 1
                if b"</c>" in row[0]:
                    plain.append(row[0])
                    last = max(last, self._row)
            self._measure(b"".join(plain), last)
            parser.Parse(chunk[at:])
        parser.Parse(b"", True)

    def _measure(self, rows: bytes, last: int) -> None:
        if letters := set(_FILLED_COLUMN.findall(rows)):
            self.survey.reach(last, max(_column_index(column.decode()) for column in letters))
            self.survey.add_text(sum(map(self._length, map(int, _STRING_INDEX.findall(rows)))))

    def _length(self, index: int) -> int:
        return self._lengths[index] if index < len(self._lengths) else self._longest

    def _start(self, tag: str, attributes: Attributes) -> None:
        tag = local(tag)
        if tag == "c":
            self._type, self._is_formula, self._value = attributes.get("t"), False, None
            if "r" not in attributes:
                self._column += 1
            elif (address := _ADDRESS.fullmatch(attributes["r"])) and int(address[2]):
                self._row, self._column = int(address[2]) - 1, _column_index(address[1])
            else:
                raise Refusal(DAMAGED_WORKBOOK())
        elif tag == "v":
            self._in_value, self._value = True, ""
        elif tag == "is":
            self._type, self._value = "str", ""
        elif tag == "f":
            self._is_formula = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if self._row < 0:
                raise Refusal(DAMAGED_WORKBOOK())

    def _text(self, text: str) -> None:
        if self._in_value and not self._value:
            self._value = text

    def _end(self, tag: str) -> None:
        self._in_value = False
        if local(tag) != "c" or (self._value is None and not self._is_formula):
            return
        cell, value = (self._row, self._column), self._value
        self.survey.reach(*cell)
        if self._type == "e" and value:
            self.sheet.errors[cell] = value
        elif self._type == "s" and value:
            self.survey.add_text(self._length(int(value)))
        if not self._is_formula:
            return
        if value is None or (not value and self._type != "str"):
            self.sheet.unsaved.add(cell)
        elif value == "0":
            self.zeros.append(cell)
        else:
            self.has_results = True
