"""The survey of an .xls workbook, which is a stream of BIFF records: a kind, a length and a body.

The bodies are described in Microsoft's specification [MS-XLS], under the names given in `_RecordType`. The library xlrd
cannot stand in for this module: it refuses workbooks that miscount their strings, which calamine opens.
"""

import struct
from collections.abc import Iterator, Sequence
from enum import IntEnum

import attrs

from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._read.survey.record import (
    COSTLY_CELLS,
    DAMAGED_WORKBOOK,
    LOCKED_WORKBOOK,
    Address,
    Survey,
    is_percent_format,
)


class _RecordType(IntEnum):
    BEGIN = 0x0809  # BOF
    END = 0x000A  # EOF
    CONTINUE = 0x003C
    PASSWORD = 0x002F  # FilePass
    AUTHOR = 0x005C  # WriteAccess
    SHEET = 0x0085  # BoundSheet8
    STRINGS = 0x00FC  # SST
    FORMAT = 0x041E
    STYLE = 0x00E0  # XF
    DIMENSIONS = 0x0200
    FORMULA = 0x0006
    LOGICAL_OR_ERROR = 0x0205  # BoolErr
    SHARED_STRING = 0x00FD  # LabelSst
    TEXT = 0x0204  # Label
    RICH_TEXT = 0x00D6  # RString
    NUMBER = 0x0203
    SHORT_NUMBER = 0x027E  # RK
    SHORT_NUMBERS = 0x00BD  # MulRk


_NUMBERS = frozenset([_RecordType.FORMULA, _RecordType.NUMBER, _RecordType.SHORT_NUMBER, _RecordType.SHORT_NUMBERS])
_CELLS = _NUMBERS | {_RecordType.LOGICAL_OR_ERROR, _RecordType.SHARED_STRING, _RecordType.TEXT, _RecordType.RICH_TEXT}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_ERROR_RESULT = 2
_EMPTY_RESULT = 3
_MOST_ROWS = 2**16
_PAIR = struct.Struct("<HH")
# The flags of a string.
_WIDE = 1
_HAS_PHONETICS = 4
_HAS_FORMATTING = 8


@attrs.define
class _Book:
    """The records that come before the sheets."""

    sheets: list[bytes] = attrs.Factory(list)
    strings: list[bytes] = attrs.Factory(list)
    custom_formats: dict[int, str] = attrs.Factory(dict)
    style_formats: list[int] = attrs.Factory(list)
    stores_results: bool = True


def survey_xls(stream: bytes) -> Survey:
    book = _read_book(stream)
    starts = [_integer(sheet[:4]) for sheet in book.sheets]
    if len(set(starts)) < len(starts):
        raise Refusal(DAMAGED_WORKBOOK())
    survey = Survey(COSTLY_CELLS)
    lengths = _string_lengths(book.strings)
    for record, start in zip(book.sheets, starts, strict=True):
        sheet = survey.add_sheet(_sheet_name(record))
        _survey_sheet(survey, _records(stream, start), lengths, book.stores_results)
        sheet.percent_cells = _percent_cells(_records(stream, start), book)
    return survey


def _integer(data: bytes) -> int:
    return int.from_bytes(data, "little")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records from one beginning to its end, without those of the charts in between."""
    depth = 0
    while at < len(stream):
        kind, length = _PAIR.unpack_from(stream, at)
        at += _PAIR.size + length
        if kind == _RecordType.BEGIN:
            depth += 1
        elif kind == _RecordType.END:
            depth -= 1
            if depth <= 0:
                return
        if depth <= 1:
            yield kind, stream[at - length : at]
    raise Refusal(DAMAGED_WORKBOOK())


def _read_book(stream: bytes) -> _Book:
    book = _Book()
    in_strings = False
    for kind, body in _records(stream, 0):
        in_strings = kind == _RecordType.STRINGS or (in_strings and kind == _RecordType.CONTINUE)
        if in_strings:
            book.strings.append(body)
        elif kind == _RecordType.PASSWORD:
            raise Refusal(LOCKED_WORKBOOK())
        elif kind == _RecordType.SHEET:
            book.sheets.append(body)
        elif kind == _RecordType.FORMAT:
            book.custom_formats[_integer(body[:2])] = _format_code(body)
        elif kind == _RecordType.STYLE:
            book.style_formats.append(_integer(body[2:4]))
        elif kind == _RecordType.AUTHOR:
            # xlwt signs its files so. It stores "" for every formula, which only the signature tells from a result.
            book.stores_results = body.rstrip() != b"None"
    return book


def _sheet_name(body: bytes) -> str:
    if body[7] == _WIDE:
        return body[8:].decode("utf-16-le", "replace")
    return body[7:].lstrip(b"\0").decode("latin-1")


def _format_code(body: bytes) -> str:
    if body[3:4] != b"\0":  # before Excel 97, the length had one byte and no flags followed
        return body[3:].decode("latin-1")
    return body[5:].decode("utf-16-le" if _integer(body[4:5]) & _WIDE else "latin-1", "replace")


def _string_lengths(bodies: Sequence[bytes]) -> list[int]:
    """The length of each shared string. One that runs on into the next record says there again how wide it is."""
    lengths: list[int] = []
    characters = 0  # of the current string, still to be passed
    trailer = 0  # the bytes that follow those characters, likewise
    for number, body in enumerate(bodies):
        at = 8 if number == 0 else 0
        while at < len(body):
            if characters:
                flags = body[at]
                at += 1
            elif not trailer:
                characters, flags = struct.unpack_from("<HB", body, at)
                lengths.append(characters)
                at += 3
                if flags & _HAS_FORMATTING:
                    trailer += 4 * _integer(body[at : at + 2])
                    at += 2
                if flags & _HAS_PHONETICS:
                    trailer += _integer(body[at : at + 4])
                    at += 4
            if characters:
                width = 2 if flags & _WIDE else 1
                passed = min(characters, (len(body) - at) // width)
                characters -= passed
                at += passed * width
            if characters:
                break
            passed = min(trailer, len(body) - at)
            trailer -= passed
            at += passed
    return lengths


def _style_offsets(kind: int, body: bytes) -> range:
    """Where a record of cells has the style of each. Only one kind holds several, six bytes apart."""
    return range(4, len(body) - 2, 6) if kind == _RecordType.SHORT_NUMBERS else range(4, 5)


def _survey_sheet(
    survey: Survey, records: Iterator[tuple[int, bytes]], lengths: list[int], stores_results: bool
) -> None:
    sheet = survey.sheets[-1]
    characters = 0
    for kind, body in records:
        if kind == _RecordType.DIMENSIONS:
            _check_dimensions(body)
        if kind not in _CELLS:
            continue
        row, column = _PAIR.unpack_from(body)
        survey.reach(row, column + len(_style_offsets(kind, body)) - 1)
        if kind == _RecordType.SHARED_STRING:
            characters += lengths[_integer(body[6:10])]
        elif kind == _RecordType.LOGICAL_OR_ERROR and body[7]:
            sheet.texts[row, column] = _ERRORS.get(body[6], "#VALUE!")
        elif kind == _RecordType.FORMULA and body[12:14] == b"\xff\xff":  # its result is no number
            if body[6] == _ERROR_RESULT:
                sheet.texts[row, column] = _ERRORS.get(body[8], "#VALUE!")
            elif body[6] == _EMPTY_RESULT and not stores_results:
                sheet.unsaved.add((row, column))
    survey.add_text(characters)


def _check_dimensions(body: bytes) -> None:
    """Calamine sets memory aside for the size that a sheet declares."""
    first_row, end_row, _, columns = struct.unpack_from("<IIHH" if len(body) == 14 else "<HHHH", body)
    is_backwards = end_row > 0 and columns > 0 and first_row > end_row
    if is_backwards or end_row > _MOST_ROWS + 1 or end_row * columns > 4 * COSTLY_CELLS:
        raise Refusal(DAMAGED_WORKBOOK())


def _percent_cells(records: Iterator[tuple[int, bytes]], book: _Book) -> Iterator[Address]:
    formats = enumerate(book.style_formats)
    styles = {style for style, number in formats if is_percent_format(number, book.custom_formats)}
    for kind, body in records:
        if kind in _NUMBERS:
            row, first_column = _PAIR.unpack_from(body)
            for column, at in enumerate(_style_offsets(kind, body), first_column):
                if _integer(body[at : at + 2]) in styles:
                    yield row, column
