"""The zip archive around an .xlsx or .ods workbook, and the XML in it."""

import copy
import io
import zipfile
from collections.abc import Iterator
from xml.parsers import expat

from tdcompiler import _limits
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._read.size import TOO_LARGE
from tdcompiler._read.survey.record import DAMAGED_WORKBOOK, LOCKED_WORKBOOK

Attributes = dict[str, str]
_ENCRYPTED = 1
_CHUNK_BYTES = 2**20
_SMALL_PART = 8 * 2**20
_BEST_PACKING = 500  # only a few bytes, repeated without end, pack to less than one part in this many
_MOST_OPEN_TAGS = 4_000_000  # CDATA sections and comments count as open, and every row may have some


class Archive:
    """An archive that is known to unpack within the limit. Parts are named in any letter case."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        listed = self._zip.infolist()
        self._parts = {_key(part.filename): part for part in listed}
        if any(part.flag_bits & _ENCRYPTED for part in listed):
            raise Refusal(LOCKED_WORKBOOK())
        if sum(part.file_size for part in listed) > _limits.UNPACKED_BYTES:
            limit = f"{_limits.UNPACKED_BYTES // 2**20:,} MiB"
            raise Refusal(TOO_LARGE(what="this workbook, once unpacked,", limit=limit))
        if len(self._parts) < len(listed) or not all(map(self._has_declared_size, listed)):
            raise Refusal(DAMAGED_WORKBOOK())

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._parts

    def ending_in(self, ending: str) -> list[str]:
        return [name for name in self._parts if name.endswith(ending)]

    def with_copy(self, name: str, new_name: str) -> "Archive":
        """An archive that has the part `name` under `new_name` too."""
        buffer = io.BytesIO(self.data)
        with zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED) as longer, longer.open(new_name, "w") as file:
            file.writelines(self.chunks(name))
        return Archive(buffer.getvalue())

    def chunks(self, name: str) -> Iterator[bytes]:
        """The XML of a part. It is refused where parsing it would take time or memory that no table needs."""
        part = self._parts[_key(name)]
        if part.file_size > max(_SMALL_PART, _BEST_PACKING * part.compress_size):
            raise Refusal(DAMAGED_WORKBOOK())
        open_tags = 0
        for chunk in self._unpack(part):
            open_tags += chunk.count(b"<") - 2 * chunk.count(b"</") - chunk.count(b"/>")
            if open_tags > _MOST_OPEN_TAGS:
                raise Refusal(DAMAGED_WORKBOOK())
            yield chunk

    def elements(self, name: str, *tags: str) -> list[tuple[str, Attributes]]:
        """The elements of a part that have one of these tags, with no namespace prefixes."""
        found: list[tuple[str, Attributes]] = []

        def start(tag: str, attributes: Attributes) -> None:
            if local(tag) in tags:
                found.append((local(tag), {local(key): value for key, value in attributes.items()}))

        parser = xml_parser()
        parser.StartElementHandler = start
        for chunk in self.chunks(name):
            parser.Parse(chunk)
        parser.Parse(b"", True)
        return found

    def _unpack(self, part: zipfile.ZipInfo) -> Iterator[bytes]:
        with self._zip.open(part) as file:
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk

    def _has_declared_size(self, part: zipfile.ZipInfo) -> bool:
        """`zipfile` stops at the declared size, and calamine does not."""
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            return False
        longer = copy.copy(part)
        longer.file_size += 1
        return sum(map(len, self._unpack(longer))) == part.file_size


def xml_parser() -> expat.XMLParserType:
    """A parser that refuses entities, by which a few bytes can stand for any amount of text."""

    def refuse_entity(*_: object) -> None:
        raise Refusal(DAMAGED_WORKBOOK())

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = refuse_entity
    return parser


def local(name: str) -> str:
    """The name of a tag or an attribute without its namespace prefix."""
    return name.rpartition(":")[2]


def _key(name: str) -> str:
    return name.replace("\\", "/").lower()
