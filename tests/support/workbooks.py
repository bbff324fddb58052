"""Workbooks in each format, written from one description."""

import io
import struct
import zipfile
from dataclasses import dataclass, field
from xml.sax.saxutils import escape


@dataclass
class Page:
    """Rows and columns count from 0. A merge is its top, bottom, left and right."""

    rows: list
    name: str = "Parts"
    hidden: set = field(default_factory=set)
    struck: set = field(default_factory=set)
    merged: list = field(default_factory=list)
    formats: dict = field(default_factory=dict)  # by column
    visible: bool = True

    def cells(self):
        for r, row in enumerate(self.rows):
            yield from ((r, c, x) for c, x in enumerate(row) if x not in (None, ""))


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def xlsx(*pages):
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.active)
    for page in pages:
        sheet = book.create_sheet(page.name)
        sheet.sheet_state = "visible" if page.visible else "hidden"
        for r, c, value in page.cells():
            cell = sheet.cell(r + 1, c + 1, value)
            cell.number_format = page.formats.get(c, "General")
            if r in page.struck:
                cell.font = Font(strike=True)
        for r in page.hidden:
            sheet.row_dimensions[r + 1].hidden = True
        for top, bottom, left, right in page.merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def strict(*pages):
    def renamed(content):
        for usual in (b"spreadsheetml", b"officeDocument"):
            content = content.replace(
                b"http://schemas.openxmlformats.org/%s/2006/" % usual,
                b"http://purl.oclc.org/ooxml/%s/" % usual,
            )
        return content

    with zipfile.ZipFile(io.BytesIO(xlsx(*pages))) as archive:
        return zipped({name: renamed(archive.read(name)) for name in archive.namelist()})


def xls(*pages):
    import xlwt

    book = xlwt.Workbook()
    for page in pages:
        sheet = book.add_sheet(page.name)
        sheet.visibility = int(not page.visible)
        for r, c, value in page.cells():
            font = "font: struck_out on" if r in page.struck else ""
            sheet.write(r, c, value, xlwt.easyxf(font, page.formats.get(c)))
        for r in page.hidden:
            sheet.row(r).hidden = True
        sheet.merged_ranges.extend(page.merged)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def ods_of(tables, styles=""):
    spaces = {name: name for name in ("office", "table", "style", "text")} | {"number": "datastyle"}
    declared = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in spaces.items()
    )
    content = (
        f"<office:document-content {declared}><office:automatic-styles>{styles}"
        f"</office:automatic-styles><office:body><office:spreadsheet>{tables}"
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content})


def ods(*pages):
    styles = [
        '<style:style style:name="struck"><style:text-properties '
        'style:text-line-through-style="solid"/></style:style>',
        '<style:style style:name="away"><style:table-properties table:display="false"/>'
        "</style:style>",
    ]
    tables = []
    for number, page in enumerate(pages):
        for c, shown in page.formats.items():
            styles.append(
                f'<number:number-style style:name="n{number}.{c}"><number:number/><number:text>'
                f"{shown.partition(chr(34))[2][:-1]}</number:text></number:number-style>"
                f'<style:style style:name="c{number}.{c}" style:data-style-name="n{number}.{c}"/>'
            )
        away = "" if page.visible else ' table:style-name="away"'
        tables.append(f'<table:table table:name="{page.name}"{away}>')
        for r, row in enumerate(page.rows):
            hidden = ' table:visibility="filter"' * (r in page.hidden)
            cells = "".join(_ods_cell(page, number, r, c, value) for c, value in enumerate(row))
            rest = '<table:table-cell table:number-columns-repeated="16000"/>'
            tables.append(f"<table:table-row{hidden}>{cells}{rest}</table:table-row>")
        tables.append('<table:table-row table:number-rows-repeated="1048000"/></table:table>')
    return ods_of("".join(tables), "".join(styles))


def _ods_cell(page, number, r, c, value):
    if value in (None, ""):
        return "<table:table-cell/>"
    marks = f' table:style-name="{"struck" if r in page.struck else f"c{number}.{c}"}"'
    for top, bottom, left, right in page.merged:
        if (top, left) == (r, c):
            marks += f' table:number-rows-spanned="{bottom - top + 1}"'
            marks += f' table:number-columns-spanned="{right - left + 1}"'
    if not isinstance(value, str):
        kind = "percentage" if page.formats.get(c, "").endswith("%") else "float"
        marks += f' office:value-type="{kind}" office:value="{value!r}"'
    return f"<table:table-cell{marks}><text:p>{escape(str(value))}</text:p></table:table-cell>"


def _record(kind, body=b""):
    def varying(n):
        return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + varying(n >> 7)

    return varying(kind) + varying(len(body)) + body


def _wide(text):
    encoded = text.encode("utf-16-le")
    return struct.pack("<I", len(encoded) // 2) + encoded


def xlsb(*pages):
    """The records of [MS-XLSB] that a sheet of values needs."""
    formats = ["General", *{shown for page in pages for shown in page.formats.values()}]
    styles = _record(615, struct.pack("<I", len(formats)))
    styles += b"".join(
        _record(44, struct.pack("<H", 164 + i) + _wide(f)) for i, f in enumerate(formats)
    )
    styles += _record(616) + b"".join(_record(43, struct.pack("<HH", 220, f)) for f in (0, 8))
    styles += _record(617, struct.pack("<I", 2 * len(formats)))
    for index in range(2 * len(formats)):
        styles += _record(47, struct.pack("<3H10x", 0, 164 + index // 2, index % 2))
    members, book, links = {"xl/styles.bin": styles + _record(618)}, b"", ""
    for number, page in enumerate(pages):
        state = struct.pack("<II", not page.visible, number + 1)
        book += _record(156, state + _wide(f"rId{number}") + _wide(page.name))
        links += f'<Relationship Id="rId{number}" Target="worksheets/sheet{number}.bin"/>'
        extent = struct.pack("<4I", 0, len(page.rows), 0, max(map(len, page.rows)))
        records, last = [_record(129), _record(148, extent), _record(145)], None
        for r, c, value in page.cells():
            if r != last:
                flags, last = 0x10 * (r in page.hidden), r
                records.append(_record(0, struct.pack("<IIHBBBI", r, 0, 300, 0, flags, 0, 0)))
            style = 2 * formats.index(page.formats.get(c, "General")) + (r in page.struck)
            kind, body = (
                (6, _wide(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
            )
            records.append(_record(kind, struct.pack("<II", c, style) + body))
        records += [_record(146), *(_record(176, struct.pack("<4I", *m)) for m in page.merged)]
        members[f"xl/worksheets/sheet{number}.bin"] = b"".join(records) + _record(130)
    members["xl/workbook.bin"] = book + _record(144) + _record(157, bytes(26)) + _record(132)
    members["xl/_rels/workbook.bin.rels"] = f"<Relationships>{links}</Relationships>"
    members["_rels/.rels"] = (
        '<Relationships><Relationship Id="rId1" Target="xl/workbook.bin" Type="http://schemas.'
        'openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>'
    )
    return zipped(members)


WRITERS = {"xlsx": xlsx, "strict.xlsx": strict, "xls": xls, "ods": ods, "xlsb": xlsb}
