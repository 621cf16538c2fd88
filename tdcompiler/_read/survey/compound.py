"""The compound file around an .xls workbook or an encrypted .xlsx: named streams, stored as chains of sectors."""

import struct
from collections.abc import Sequence

from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._read.survey.record import DAMAGED_WORKBOOK

_FIRST_MARKER = 0xFFFFFFFA  # sector numbers from here on end a chain
_SHORT_STREAM = 4096  # shorter streams are kept in small sectors
_SMALL_SECTOR = 64
_ENTRY = struct.Struct("<64s52xII4x")


class Compound:
    """A compound file whose chains all end and whose counts fit its size."""

    def __init__(self, data: bytes) -> None:
        shift, tables, directory, small_table, small_tables, more = struct.unpack_from("<30xH12xII8xIII", data)
        if shift not in (9, 12) or max(tables, small_tables) << shift > len(data):
            raise Refusal(DAMAGED_WORKBOOK())
        self._size = 1 << shift
        self._body = memoryview(data)[self._size :]
        table_sectors = _numbers(data[76:512])
        while more < _FIRST_MARKER and len(table_sectors) <= len(data) // 64:
            *listed, more = _numbers(_sectors(self._body, self._size, [more]))
            table_sectors += listed
        table_sectors = [sector for sector in table_sectors if sector < _FIRST_MARKER]
        if more < _FIRST_MARKER or len(table_sectors) << shift > len(data):
            raise Refusal(DAMAGED_WORKBOOK())
        self._next = _numbers(_sectors(self._body, self._size, table_sectors))
        listing = self._stream(directory)
        entries = list(_ENTRY.iter_unpack(listing[: len(listing) - len(listing) % _ENTRY.size]))
        self._small_next = _numbers(self._stream(small_table)) if small_tables else []
        self._small_body = memoryview(self._stream(entries[0][1]) if small_tables else b"")
        self._streams = {
            name.decode("utf-16-le", "replace").partition("\0")[0]: (start, size)
            for name, start, size in reversed(entries)
        }

    def __contains__(self, name: str) -> bool:
        return name in self._streams

    def read(self, name: str) -> bytes:
        start, size = self._streams[name]
        if size < _SHORT_STREAM:
            return _sectors(self._small_body, _SMALL_SECTOR, _chain(self._small_next, start))[:size]
        return self._stream(start)[:size]

    def _stream(self, start: int) -> bytes:
        return _sectors(self._body, self._size, _chain(self._next, start))


def _chain(following: Sequence[int], sector: int) -> list[int]:
    chain: dict[int, None] = {}
    while sector < _FIRST_MARKER:
        if sector in chain or sector >= len(following):
            raise Refusal(DAMAGED_WORKBOOK())
        chain[sector] = None
        sector = following[sector]
    return list(chain)


def _sectors(body: memoryview, size: int, sectors: Sequence[int]) -> bytes:
    if max(sectors, default=-1) * size >= len(body):
        raise Refusal(DAMAGED_WORKBOOK())
    return b"".join(body[sector * size : (sector + 1) * size] for sector in sectors)


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))
