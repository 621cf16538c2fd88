"""Which part of an .xlsx archive is which. Parts may have any name, and are found through links between them."""

import posixpath
from typing import NamedTuple

from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._read.survey.archive import Archive
from tdcompiler._read.survey.record import DAMAGED_WORKBOOK

# The kinds of link that calamine does not follow. It looks beside the main part, for the kind with .xml added.
STRINGS = "sharedStrings"
STYLES = "styles"


class Relationship(NamedTuple):
    kind: str
    part: str


def links_from(archive: Archive, part: str) -> dict[str, Relationship]:
    """The links of a part, by their IDs. Those of the archive as a whole belong to the part ""."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    if listing not in archive:
        return {}
    links = {}
    for _, link in archive.elements(listing, "Relationship"):
        target = posixpath.normpath(posixpath.join("/", folder, link["Target"]))
        links[link["Id"]] = Relationship(posixpath.basename(link.get("Type", "")), target.removeprefix("/"))
    return links


def main_part(archive: Archive) -> str | None:
    """The part that lists the sheets, if the archive is an Office document."""
    parts = [link.part for link in links_from(archive, "").values() if link.kind == "officeDocument"]
    if len(parts) > 1:
        raise Refusal(DAMAGED_WORKBOOK())
    return parts[0] if parts else None


def usual_name(main: str, kind: str) -> str:
    return posixpath.join(posixpath.dirname(main), f"{kind}.xml")


def with_usual_names(archive: Archive, main: str) -> Archive:
    """The archive with its strings and styles where calamine finds them. Without styles, a date is just a number."""
    for link in links_from(archive, main).values():
        if link.kind in (STRINGS, STYLES) and link.part in archive and usual_name(main, link.kind) not in archive:
            archive = archive.with_copy(link.part, usual_name(main, link.kind))
    return archive
