"""The OLE2 compound file around an .xls workbook or an encrypted .xlsx, read by olefile."""

import io
import struct

import olefile

from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._read.decode import BINARY_FILE
from tdcompiler._read.survey.record import DAMAGED_WORKBOOK, LOCKED_WORKBOOK

# The power of two that is a sector's size, and how many sectors each of the three allocation tables has.
_HEADER_COUNTS = struct.Struct("<30xH12xI16xI4xI")


def workbook_stream(data: bytes) -> bytes:
    """The stream that holds the workbook's records.

    olefile reads as much as the file declares, even round and round a chain of sectors, so those sizes are checked.
    """
    power, *tables = _HEADER_COUNTS.unpack_from(data)
    if power not in (9, 12) or max(tables) * 2**power > len(data):
        raise Refusal(DAMAGED_WORKBOOK())
    with olefile.OleFileIO(io.BytesIO(data)) as compound:
        if compound.exists("EncryptedPackage"):
            raise Refusal(LOCKED_WORKBOOK())
        name = "Workbook" if compound.exists("Workbook") else "Book"  # the name before Excel 97
        if not compound.exists(name):
            raise Refusal(BINARY_FILE(content="a document that is not a workbook"))
        small_streams = getattr(compound.root, "size", 0)  # olefile's type stubs lack this attribute
        if max(compound.get_size(name), small_streams) > len(data):
            raise Refusal(DAMAGED_WORKBOOK())
        return bytes(compound.openstream(name).read())
