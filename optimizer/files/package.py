"""The parts of a zipped workbook, each read once and within the limits."""

import posixpath
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, XMLParser
from zipfile import ZipFile

from optimizer.files.limits import MEGABYTE, refuse_size

_CHUNK = 2**17
# The most that one row, one string or one of the workbook's small parts may take.
_LARGEST_ELEMENT = 32 * MEGABYTE
DAMAGED = "The workbook is damaged. Open it and save it again as .xlsx."


def refuse_large_element(size: int) -> None:
    refuse_size(size, _LARGEST_ELEMENT, "A part of the workbook is")


class Package:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and path of each part that `part` points at, by its id."""
        folder, name = posixpath.split(part)
        return {
            each.attrib["Id"]: (
                posixpath.basename(each.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, each.attrib["Target"])).lstrip("/"),
            )
            for each in self.tree(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def chunks(self, path: str) -> Iterator[bytes]:
        # Each part is read once, so that the unpacked size bounds the work.
        with self._archive.open(self._members.pop(path.lower())) as member:
            chunk = member.read(_CHUNK)
            if not path.endswith(".bin") and b"<!DOCTYPE" in chunk.replace(b"\0", b""):
                raise ParseError
            while chunk:
                yield chunk
                chunk = member.read(_CHUNK)

    def tree(self, path: str) -> Element:
        parser, size = XMLParser(), 0
        for chunk in self.chunks(path):
            size += len(chunk)
            refuse_large_element(size)
            parser.feed(chunk)
        return parser.close()
