"""A workbook with a planner's formats and formulas, and a writer of .xlsb.

The files `tests/data/sheets/planner.*` are this workbook as LibreOffice 7.4 saves it:

    python -m tests.support.saved_workbook source.xlsx
    soffice --headless --convert-to xls source.xlsx    # and ods, xlsx

No free program writes .xlsb, so `xlsb` does, after Microsoft's [MS-XLSB].
"""

import struct
import sys
from datetime import date
from pathlib import Path

from tests.support.sheets import workbook, zipped

EURO = '_-* #,##0.00\\ "€"_-;\\-* #,##0.00\\ "€"_-;_-* "-"??\\ "€"_-;_-@_-'
HUB, SHOP = (7, '"DC-"000'), (1.1, "0.00")
JAN, FEB = ((date(2027, month, 1), "mmm\\-yy") for month in (1, 2))
PLANNER = {
    "periods": [["name"], [FEB], [JAN]],
    "products": [["name"], ["یخچال"]],
    "facilities": [
        ["name", "role", "under_contract"],
        ["Works", "producer", True],
        [HUB, "distributor"],
        ["1.1", "customer"],
        ["1.10", "customer"],
    ],
    "capabilities": [["facility", "agility"], ["Works", (0.45, "0%")], ["DC-007", 1]],
    "lanes": [
        ["origin", "destination", "unit_cost"],
        ["Works", "DC-007", (1234.5, EURO)],
        [7, "1.1", (0, EURO)],
        [HUB, SHOP, (3, "[$€-407] 0.00")],
    ],
    "demand": [
        ["customer", "period", "quantity"],
        [SHOP, JAN, (12000, '#,##0,"K"')],
        [None, FEB, "=6*7"],
        [None, None, "=SUM(C2:C3)"],
    ],
    "#rupees": [["unit_cost"], [(5, EURO)], [(8, "[$₹-4009] #,##0.00")], [(0.05, "0%")], ["=1/0"]],
}


def planner_workbook():
    def edit(book):
        book["demand"].merge_cells("A2:A3")
        book["lanes"].row_dimensions[3].hidden = True
        book["products"].sheet_state = "hidden"

    return workbook(edit, **PLANNER)


def _record(kind, *parts):
    content, head = b"".join(parts), b""
    for number in (kind, len(content)):
        while number > 0x7F:
            head, number = head + bytes([number & 0x7F | 0x80]), number >> 7
        head += bytes([number])
    return head + content


def _text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _relations(*targets):
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    entries = "".join(
        f'<Relationship Id="rId{n}" Type="{office}/{kind}" Target="{path}"/>'
        for n, (kind, path) in enumerate(targets, 1)
    )
    space = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{space}">{entries}</Relationships>'


def _cell(position, cell, codes, strings):
    value, code = cell if isinstance(cell, tuple) else (cell, "General")
    head = struct.pack("<II", position, codes.setdefault(code, len(codes)))
    if isinstance(value, date):
        value = (value - date(1899, 12, 30)).days
    if value == "=1/0":
        return _record(3, head, b"\x07")
    if value in ("=6*7", "=SUM(C2:C3)"):
        area = b"\x25" + struct.pack("<IIHH", 1, 2, 0xC002, 0xC002) + b"\x19\x10\0\0"
        saved, tokens = (42, b"\x1e\6\0\x1e\7\0\x05") if value == "=6*7" else (12042, area)
        return _record(9, head, struct.pack("<dHI", saved, 0, len(tokens)), tokens, bytes(4))
    if isinstance(value, str):
        return _record(7, head, struct.pack("<I", strings.setdefault(value, len(strings))))
    if isinstance(value, bool):
        return _record(4, head, bytes([value]))
    if isinstance(value, int):
        return _record(2, head, struct.pack("<i", value << 2 | 2))
    if value == 0.45:
        return _record(2, head, struct.pack("<i", 45 << 2 | 3))
    return _record(5, head, struct.pack("<d", value))


def _sheet(name, rows, codes, strings):
    records = [_record(129), _record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 2)), _record(145)]
    for index, row in enumerate(rows):
        hidden = 0x10 if (name, index) == ("lanes", 2) else 0
        records.append(_record(0, struct.pack("<IIHBBBI", index, 0, 300, 0, hidden, 0, 0)))
        records += [
            _cell(p, cell, codes, strings) for p, cell in enumerate(row) if cell is not None
        ]
    records.append(_record(146))
    if name == "demand":
        merge = _record(176, struct.pack("<4I", 1, 2, 0, 0))
        records += [_record(177, struct.pack("<I", 1)), merge, _record(178)]
    return b"".join([*records, _record(130)])


def _styles(codes):
    def style(parent, format):
        return _record(47, struct.pack("<HH12x", parent, format))

    ids = {code: {"General": 0, "0%": 9}.get(code, 164 + n) for code, n in codes.items()}
    formats = [_record(44, struct.pack("<H", n), _text(code)) for code, n in ids.items() if n > 163]
    lists = (
        (615, formats),
        (626, [style(0xFFFF, 0)]),
        (617, [style(0, format) for format in ids.values()]),
    )
    parts = (
        _record(kind, struct.pack("<I", len(items))) + b"".join(items) + _record(kind + 1)
        for kind, items in lists
    )
    return _record(278) + b"".join(parts) + _record(279)


def xlsb():
    sheets = {"settings": [["name", "value"], ["model", "contracts"], ["name", "Small"]]} | PLANNER
    codes, strings = {"General": 0}, {}
    paths = [f"worksheets/sheet{n}.bin" for n in range(1, len(sheets) + 1)]
    parts = {
        f"xl/{path}": _sheet(name, rows, codes, strings)
        for path, (name, rows) in zip(paths, sheets.items(), strict=True)
    }
    entries = (
        _record(156, struct.pack("<II", name == "products", n), _text(f"rId{n}"), _text(name))
        for n, name in enumerate(sheets, 1)
    )
    start = _record(131) + _record(153, bytes(12)) + _record(143)
    texts = b"".join(_record(19, b"\0", _text(text)) for text in strings)
    counts = struct.pack("<II", len(strings), len(strings))
    others = ("styles", "styles.bin"), ("sharedStrings", "sharedStrings.bin")
    return zipped(
        {
            "[Content_Types].xml": (
                '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
                '<Default Extension="bin" '
                'ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"/></Types>'
            ),
            "_rels/.rels": _relations(("officeDocument", "xl/workbook.bin")),
            "xl/_rels/workbook.bin.rels": _relations(*(("worksheet", p) for p in paths), *others),
            "xl/workbook.bin": start + b"".join(entries) + _record(144) + _record(132),
            "xl/styles.bin": _styles(codes),
            "xl/sharedStrings.bin": _record(159, counts) + texts + _record(160),
            **parts,
        }
    )


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(planner_workbook())
