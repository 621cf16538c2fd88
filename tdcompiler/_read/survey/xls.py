"""The survey of an .xls workbook, which is a stream of records: a kind, a length and a body."""

import struct
from collections.abc import Iterator, Sequence

from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._read.survey.record import COSTLY_CELLS, DAMAGED_WORKBOOK, LOCKED_WORKBOOK, Survey

_BEGIN, _END, _CONTINUE = 0x0809, 0x000A, 0x003C
_PASSWORD, _AUTHOR, _SHEET, _STRINGS, _DIMENSIONS = 0x002F, 0x005C, 0x0085, 0x00FC, 0x0200
_FORMULA, _LOGICAL_OR_ERROR, _SHARED_STRING, _NUMBERS = 0x0006, 0x0205, 0x00FD, 0x00BD
_CELLS = frozenset([_FORMULA, _LOGICAL_OR_ERROR, _SHARED_STRING, _NUMBERS, 0x0203, 0x0204, 0x00D6, 0x027E])
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_ERROR_RESULT, _EMPTY_RESULT = 2, 3
_MOST_ROWS = 2**16
_PAIR = struct.Struct("<HH")


def survey_xls(stream: bytes) -> Survey:
    sheets: list[bytes] = []
    strings: list[bytes] = []
    calculates, in_strings = True, False
    for kind, body in _records(stream, 0):
        in_strings = kind == _STRINGS or (in_strings and kind == _CONTINUE)
        if in_strings:
            strings.append(body)
        elif kind == _PASSWORD:
            raise Refusal(LOCKED_WORKBOOK())
        elif kind == _SHEET:
            sheets.append(body)
        elif kind == _AUTHOR:
            # xlwt signs its files so. It stores "" for every formula, which only the signature tells from a result.
            calculates = body.rstrip() != b"None"
    if len({sheet[:4] for sheet in sheets}) < len(sheets):
        raise Refusal(DAMAGED_WORKBOOK())
    survey, lengths = Survey(COSTLY_CELLS), _string_lengths(strings)
    for sheet in sheets:
        name = sheet[8:].decode("utf-16-le", "replace") if sheet[7] == 1 else sheet[7:].lstrip(b"\0").decode("latin-1")
        survey.add_sheet(name)
        _survey_sheet(survey, _records(stream, int.from_bytes(sheet[:4], "little")), lengths, calculates)
    return survey


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records from one beginning to its end, without those of the charts in between."""
    depth = 0
    while at < len(stream):
        kind, length = _PAIR.unpack_from(stream, at)
        at += 4 + length
        depth += (kind == _BEGIN) - (kind == _END)
        if kind == _END and depth <= 0:
            return
        if depth <= 1:
            yield kind, stream[at - length : at]
    raise Refusal(DAMAGED_WORKBOOK())


def _string_lengths(bodies: Sequence[bytes]) -> list[int]:
    """The length of each shared string. One that runs on into the next record says there again how wide it is."""
    lengths: list[int] = []
    characters = trailer = 0
    for n, body in enumerate(bodies):
        at = 8 if n == 0 else 0
        while at < len(body):
            if characters:
                width = 1 + (body[at] & 1)
                at += 1
            elif not trailer:
                characters, flags = struct.unpack_from("<HB", body, at)
                lengths.append(characters)
                width = 1 + (flags & 1)
                at += 3
                for flag, size, unit in ((8, 2, 4), (4, 4, 1)):  # formatting runs, then phonetic guides
                    if flags & flag:
                        trailer += unit * int.from_bytes(body[at : at + size], "little")
                        at += size
            if characters:
                here = min(characters, (len(body) - at) // width)
                characters, at = characters - here, at + here * width
            if characters:
                break
            here = min(trailer, len(body) - at)
            trailer, at = trailer - here, at + here
    return lengths


def _survey_sheet(survey: Survey, records: Iterator[tuple[int, bytes]], lengths: list[int], calculates: bool) -> None:
    sheet, characters = survey.sheets[-1], 0
    for kind, body in records:
        if kind == _DIMENSIONS:
            first, end, _, columns = struct.unpack_from("<IIHH" if len(body) == 14 else "<HHHH", body)
            if end > _MOST_ROWS + 1 or (end and columns and first > end) or end * columns > 4 * COSTLY_CELLS:
                raise Refusal(DAMAGED_WORKBOOK())
        if kind not in _CELLS:
            continue
        row, column = cell = _PAIR.unpack_from(body)
        survey.reach(row, column + (len(body) - 12) // 6 if kind == _NUMBERS else column)
        if kind == _SHARED_STRING:
            characters += lengths[int.from_bytes(body[6:10], "little")]
        elif kind == _LOGICAL_OR_ERROR and body[7]:
            sheet.errors[cell] = _ERRORS.get(body[6], "#VALUE!")
        elif kind == _FORMULA and body[12:14] == b"\xff\xff":
            if body[6] == _ERROR_RESULT:
                sheet.errors[cell] = _ERRORS.get(body[8], "#VALUE!")
            elif body[6] == _EMPTY_RESULT and not calculates:
                sheet.unsaved.add(cell)
    survey.add_text(characters)
