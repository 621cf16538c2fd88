"""The survey of an .xlsx workbook."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence

from tdcompiler import _limits
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._read.survey.archive import Archive, Attributes, local, xml_parser
from tdcompiler._read.survey.record import DAMAGED_WORKBOOK, Address, Survey, is_percent_format
from tdcompiler._read.survey.xlsx_parts import STRINGS, STYLES, links_from, usual_name

_ADDRESS = re.compile(r"([A-Za-z]{1,7})([0-9]{1,10})")
_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']\+?([0-9]+)""")
_STRING_START = re.compile(rb"<(?:[\w.-]{1,40}:)?si[\s/>]")
# A row of constants as the common programs write it. Such rows are measured in bulk, without the XML parser.
_PLAIN_ROW = re.compile(
    rb'<row r="([0-9]{1,7})"[^<>/]*>(?:<c r="[A-Z]{1,3}\1"(?: s="[0-9]+")?(?: t="(?:[snb]|inlineStr)")?'
    rb'(?: ?/>|><v>[-+.0-9Ee]+</v></c>|><is><t(?: xml:space="preserve")?>[^<>]*</t></is></c>))*</row>'
)
_FILLED_COLUMN = re.compile(rb'<c r="([A-Z]+)[^>/]*>')
_STRING_INDEX = re.compile(rb't="s"><v>([0-9]+)<')


def survey_xlsx(archive: Archive, main: str) -> Survey:
    """`main` is the part that lists the sheets."""
    links = links_from(archive, main)
    lengths = _string_lengths(archive, usual_name(main, STRINGS))
    survey = Survey(_limits.CELLS)
    scans = []
    scanned = set()
    recalculates = False
    for tag, attributes in archive.elements(main, "sheet", "calcPr"):
        if tag == "calcPr":
            recalculates = attributes.get("fullCalcOnLoad") in ("1", "true")
            continue
        sheet = survey.add_sheet(attributes["name"])
        link = links.get(attributes.get("id", ""))
        if link is None:
            continue
        # Many sheets that shared one part would multiply its size.
        if link.part not in archive or link.part in scanned:
            raise Refusal(DAMAGED_WORKBOOK())
        scanned.add(link.part)
        scan = _SheetScan(survey, lengths)
        scan.read(archive.chunks(link.part))
        scans.append(scan)
        sheet.percent_cells = _percent_cells(archive, link.part, usual_name(main, STYLES))
    # A program that cannot calculate may store 0 for every formula and ask Excel to work them out on opening.
    if recalculates and not any(scan.has_results for scan in scans):
        for scan in scans:
            scan.sheet.unsaved.update(scan.zeros)
    return survey


def _string_lengths(archive: Archive, part: str) -> Sequence[int]:
    """The size of each shared string, with its markup."""
    if part not in archive:
        return []
    lengths = array("q", [0])  # the first is that of what comes before the strings
    for number, chunk in enumerate(archive.chunks(part)):
        overstated = number == 0 and any(int(count) > _limits.CELLS for count in _STRING_COUNT.findall(chunk))
        if overstated or len(lengths) > _limits.CELLS:
            raise Refusal(DAMAGED_WORKBOOK())
        continued, *started = map(len, _STRING_START.split(chunk))
        lengths[-1] += continued
        lengths.extend(started)
    return lengths[1:]


def _percent_styles(archive: Archive, part: str) -> set[int]:
    """The numbers of the cell styles that show a percentage."""
    custom_formats = {}
    styles = []
    in_cell_styles = False
    for tag, attributes in archive.elements(part, "numFmt", "cellXfs", "xf"):
        if tag == "cellXfs":
            in_cell_styles = True
        elif tag == "numFmt" and not in_cell_styles:
            custom_formats[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif tag == "xf" and in_cell_styles:
            styles.append(int(attributes.get("numFmtId", 0)))
    return {style for style, number in enumerate(styles) if is_percent_format(number, custom_formats)}


def _percent_cells(archive: Archive, sheet_part: str, styles_part: str) -> Iterator[Address]:
    styles = _percent_styles(archive, styles_part) if styles_part in archive else set()
    if not styles:
        return
    cursor = _Cursor()
    for tag, attributes in archive.elements(sheet_part, "row", "c"):
        if tag == "row":
            cursor.enter_row(attributes)
            continue
        cursor.enter_cell(attributes)
        if int(attributes.get("s", 0)) in styles:
            yield cursor.row, cursor.column


def _column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


class _Cursor:
    """The address of the current cell. A row or cell that gives no address comes after the one before."""

    def __init__(self) -> None:
        self.row = -1
        self.column = -1

    def enter_row(self, attributes: Attributes) -> None:
        self.row = int(attributes["r"]) - 1 if "r" in attributes else self.row + 1
        self.column = -1
        if self.row < 0:
            raise Refusal(DAMAGED_WORKBOOK())

    def enter_cell(self, attributes: Attributes) -> None:
        if "r" not in attributes:
            self.column += 1
            return
        address = _ADDRESS.fullmatch(attributes["r"])
        if address is None or int(address[2]) == 0:
            raise Refusal(DAMAGED_WORKBOOK())
        self.row = int(address[2]) - 1
        self.column = _column_index(address[1])


class _SheetScan:
    """Follows the cells of one sheet, and notes in the survey what it finds."""

    def __init__(self, survey: Survey, string_lengths: Sequence[int]) -> None:
        self.survey = survey
        self.sheet = survey.sheets[-1]
        self.zeros: list[Address] = []  # formulas whose stored result is 0
        self.has_results = False  # whether any formula has another
        self._lengths = string_lengths
        self._longest = max(string_lengths, default=0)
        self._cursor = _Cursor()
        self._type: str | None = None
        self._is_formula = False
        self._in_value = False
        self._value: str | None = None

    def read(self, chunks: Iterable[bytes]) -> None:
        parser = xml_parser()
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        for chunk in chunks:
            done = 0
            plain_rows = []
            lowest = 0
            for row in _PLAIN_ROW.finditer(chunk):
                if row.start() > done:
                    parser.Parse(chunk[done : row.start()])
                done = row.end()
                self._cursor.row = int(row[1]) - 1
                if b"</c>" in row[0]:
                    plain_rows.append(row[0])
                    lowest = max(lowest, self._cursor.row)
            self._measure(b"".join(plain_rows), lowest)
            parser.Parse(chunk[done:])
        parser.Parse(b"", True)

    def _measure(self, plain_rows: bytes, lowest: int) -> None:
        columns = {_column_index(letters.decode()) for letters in set(_FILLED_COLUMN.findall(plain_rows))}
        if columns:
            self.survey.reach(lowest, max(columns))
            self.survey.add_text(sum(map(self._length, map(int, _STRING_INDEX.findall(plain_rows)))))

    def _length(self, index: int) -> int:
        return self._lengths[index] if index < len(self._lengths) else self._longest

    def _start(self, tag: str, attributes: Attributes) -> None:
        tag = local(tag)
        if tag == "c":
            self._cursor.enter_cell(attributes)
            self._type = attributes.get("t")
            self._is_formula = False
            self._value = None
        elif tag == "v":
            self._in_value = True
            self._value = ""
        elif tag == "is":  # text that stands in the cell itself
            self._type = "str"
            self._value = ""
        elif tag == "f":
            self._is_formula = True
        elif tag == "row":
            self._cursor.enter_row(attributes)

    def _text(self, text: str) -> None:
        if self._in_value and not self._value:
            self._value = text

    def _end(self, tag: str) -> None:
        self._in_value = False
        if local(tag) != "c" or (self._value is None and not self._is_formula):
            return
        cell = (self._cursor.row, self._cursor.column)
        value = self._value
        self.survey.reach(*cell)
        if self._type == "e" and value:
            self.sheet.texts[cell] = value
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
