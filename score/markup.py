"""A document goes in, and HTML comes out that both a browser and an office suite can set."""

import base64
from html import escape
from math import ceil

from .drawing import POINTS_PER_MILLIMETRE
from .truth import A5, Document
from .vocabulary import LATIN

#: Millimetres round a page that has a table.
TABLE_MARGIN = 14
#: Ems: the widest that a heading's letters or a figure's digits are on average.
PITCH = 0.6
#: Points: a cell's padding and rules, and a little to spare.
CELL_EDGES = 13


def page(document: Document, code: bytes | None) -> str:
    """`code` is the PNG of the document's code."""
    style, script = document.style, document.script
    width, height = style.paper
    blocks = ["<br>".join(map(escape, address)) for address in document.addresses]
    blocks.append(_fields(document))
    picture = ""
    if code and document.code:
        size = 'width="110" height="110"' if document.code[0] == "QR" else 'width="260" height="56"'
        picture = f'<img {size} src="data:image/png;base64,{base64.b64encode(code).decode()}">'
    if document.kind == "label":
        body = "".join(f'<div style="border:1px solid;padding:6pt;margin:6pt 0">{block}</div>' for block in blocks)
    elif document.kind == "ticket":
        body, picture = _side_by_side([*blocks, picture]), ""
    else:
        body = f"{_side_by_side(blocks)}<br>{_table(document)}<p>{escape(script.terms)}</p>"
    font = f"font-family:'{style.font}';font-size:{style.size}pt"
    return (
        f'<!doctype html><html dir="{"rtl" if script.is_right_to_left else "ltr"}"><meta charset="utf-8"><style>'
        f"@page{{size:{width}mm {height}mm;margin:{TABLE_MARGIN if document.rows else 5}mm}}"
        f"body,td,th,p{{{font}}}*{{print-color-adjust:exact}}</style>"
        f'<body><p style="font-size:18pt"><b>{escape(script.shop)}</b></p>{body}<p>{picture}</p></body></html>'
    )


def _side_by_side(blocks: list[str]) -> str:
    cells = "".join(f'<td valign="top" width="{100 // len(blocks)}%">{block}</td>' for block in blocks)
    return f'<table width="100%" role="presentation"><tr>{cells}</tr></table>'


def _fields(document: Document) -> str:
    labels = document.script.labels
    if document.kind == "ticket":
        names = "".join(f"<td>{labels[role]}</td>" for role, _ in document.fields)
        figures = "".join(f"<td><b>{figure}</b></td>" for _, figure in document.fields)
        return f'<table width="100%"><tr>{names}</tr><tr>{figures}</tr></table>'
    rows = "".join(f"<tr><td>{labels[role]}:</td><td>&nbsp;{figure}</td></tr>" for role, figure in document.fields)
    return f"<table>{rows}</table>"


def _table(document: Document) -> str:
    style, labels = document.style, document.script.labels
    start, end = ("right", "left") if document.script.is_right_to_left else ("left", "right")
    border = {"grid": "border:1px solid #444", "rows": "border-bottom:1px solid #888"}.get(style.rules, "")

    def cell(text: str, align: str, tag: str = "td", more: str = "") -> str:
        place = f'align="{align}" valign="{"middle" if style.is_centred else "top"}"'
        return (
            f'<{tag} {place} {more} style="padding:{style.padding}pt 5pt;{border}">{escape(text) or "&nbsp;"}</{tag}>'
        )

    def side(role: str, of_figures: str) -> str:
        return start if role in ("code", "item") else of_figures

    heading_side = {"start": start, "end": end}.get(style.headings, "center")
    shade = 'bgcolor="#dde3ea"' if style.rules == "shaded" else ""
    rows = [
        "".join(
            cell(labels[role], side(role, heading_side), "th", f"nowrap {shade} {width}")
            for role, width in zip(document.columns, _widths(document), strict=True)
        )
    ]
    for row in [*document.rows, *[("",) * len(document.columns)] * style.empty_rows]:
        rows.append("".join(cell(text, side(role, end)) for role, text in zip(document.columns, row, strict=True)))
    span = f'colspan="{len(document.columns) - 1}"'
    rows.extend(cell(labels[role], end, more=span) + cell(figure, end) for role, figure in document.totals)
    lines = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<table width="100%" cellspacing="0" style="border-collapse:collapse">{lines}</table>'


def _widths(document: Document) -> list[str]:
    """An attribute for each column. In a typewriter's font or a tight grid, LibreOffice's own widths break figures."""
    style = document.style
    is_tight = style.font == "Liberation Mono" or (style.paper == A5 and style.rules == "grid")
    if document.producer != "LibreOffice" or document.script is not LATIN or not is_tight:
        return [""] * len(document.columns)
    room = (style.paper[0] - 2 * TABLE_MARGIN) * POINTS_PER_MILLIMETRE
    shares = {}
    for role, *cells in zip(document.columns, *document.rows, strict=True):
        totals = [figure for _, figure in document.totals if role == "amount"]
        longest = max(map(len, [document.script.labels[role], *cells, *totals]))
        shares[role] = 0 if role == "item" else ceil(100 * (longest * PITCH * style.size + CELL_EDGES) / room)
    return [f'width="{share or 100 - sum(shares.values())}%"' for share in shares.values()]
