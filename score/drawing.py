"""A Latin document goes in, and texts and boxes at fixed places come out, as a report writer makes them.

Places are in points from the top left.
"""

import re
from dataclasses import dataclass, field

from reportlab.lib.utils import simpleSplit
from reportlab.pdfbase.pdfmetrics import stringWidth

from .truth import Document

POINTS_PER_MILLIMETRE = 72 / 25.4
FONTS = {"Liberation Serif": ("Times-Roman", "Times-Bold"), "Liberation Mono": ("Courier", "Courier-Bold")}


@dataclass
class Drawing:
    """One page."""

    width: float
    height: float
    #: Left, baseline, font, size and text.
    texts: list[tuple[float, float, str, float, str]] = field(default_factory=list)
    #: Left, top, width, height and grey.
    boxes: list[tuple[float, float, float, float, float]] = field(default_factory=list)


class _Pen:
    def __init__(self, document: Document) -> None:
        width, height = document.style.paper
        self.drawing = Drawing(width * POINTS_PER_MILLIMETRE, height * POINTS_PER_MILLIMETRE)
        self.plain, self.bold = FONTS.get(document.style.font, ("Helvetica", "Helvetica-Bold"))
        self.size = min(document.style.size, 10) if self.plain == "Courier" else document.style.size
        self.leading = 1.25 * self.size

    def width(self, text: str) -> float:
        return float(stringWidth(text, self.bold, self.size))

    def write(self, x: float, y: float, text: str, share: float = 0, is_bold: bool = False) -> None:
        """`share` of the text lies left of `x`."""
        font = self.bold if is_bold else self.plain
        self.drawing.texts.append((x - share * stringWidth(text, font, self.size), y, font, self.size, text))

    def rule(self, x: float, y: float, width: float, height: float) -> None:
        self.drawing.boxes.append((x, y, width or 0.6, height or 0.6, 0))


def draw(document: Document, modules: list[str]) -> Drawing:
    """`modules` are the rows of the document's code, with a 1 for each dark one."""
    pen, labels = _Pen(document), document.script.labels
    left = 40 if document.rows else 14
    room, y = pen.drawing.width - 2 * left, left + 50.0
    pen.drawing.texts.append((left, left + 20, pen.bold, 18, document.script.shop))
    is_label, top, bottom = document.kind == "label", y, y
    for index, address in enumerate(document.addresses):
        x = left + index * room / (len(document.addresses) + 1)
        for line, text in enumerate(address):
            pen.write(x + 6 * is_label, top + line * pen.leading, text)
        bottom = top + len(address) * pen.leading
    x, y = (left + 6, bottom + 16) if is_label else (left + room - 100, top)
    for index, (role, figure) in enumerate(document.fields):
        if document.kind == "ticket":
            pen.write(left + 66 * index, top, labels[role])
            pen.write(left + 66 * index, top + pen.leading, figure, is_bold=True)
        else:
            pen.write(x, y + index * pen.leading, f"{labels[role]}:")
            pen.write(x + 100, y + index * pen.leading, figure, 1)
    y = max(bottom, y + 2 * pen.leading) + 16
    if is_label:
        for level in (top - 16, bottom - 2, y - 20):
            pen.rule(left, level, room, 0)
        for side in (left, left + room):
            pen.rule(side, top - 16, 0, y - top - 4)
    if document.rows:
        y = _table(pen, document, left, room, y) + 28
        for text in simpleSplit(document.script.terms, pen.plain, pen.size, room):
            pen.write(left, y, text)
            y += pen.leading
    x, y = (left + room - 175, top - 10) if document.kind == "ticket" else (left + 10, y + 10)
    across, down = (1.2, 40) if len(modules) == 1 else (2.4, 2.4)
    for row, dark in enumerate(modules):
        for run in re.finditer("1+", dark):
            pen.drawing.boxes.append((x + run.start() * across, y + row * down, len(run[0]) * across, down, 0))
    return pen.drawing


def _table(pen: _Pen, document: Document, left: float, room: float, top: float) -> float:
    """Returns its bottom."""
    style, labels, columns = document.style, document.script.labels, document.columns
    headings = tuple(labels[role] for role in columns)
    widths = [12 + max(pen.width(row[index]) for row in (headings, *document.rows)) for index in range(len(columns))]
    widths[-1] = max(widths[-1], 12 + pen.width("0,000.00"))
    item = columns.index("item")
    widths[item] = room - sum(widths) + widths[item]
    edges = [left + sum(widths[:index]) for index in range(len(columns) + 1)]
    y = top
    for number, row in enumerate([headings, *document.rows, *[("",) * len(columns)] * style.empty_rows]):
        lines = simpleSplit(row[item], pen.plain, pen.size, widths[item] - 10) or [""]
        height = len(lines) * pen.leading + 2 * style.padding
        if number == 0 and style.rules == "shaded":
            pen.drawing.boxes.append((left, y, room, height, 0.87))
        baseline = y + style.padding + pen.size
        for line, text in enumerate(lines):
            pen.write(edges[item] + 5, baseline + line * pen.leading, text, is_bold=number == 0)
        baseline += style.is_centred * (len(lines) - 1) * pen.leading / 2
        for index, text in enumerate(row):
            share = (
                0
                if columns[index] == "code"
                else {"start": 0, "center": 0.5}.get(style.headings, 1)
                if number == 0
                else 1
            )
            if index != item:
                pen.write(edges[index] + 5 + share * (widths[index] - 10), baseline, text, share, number == 0)
        y += height
        if style.rules in ("rows", "grid"):
            pen.rule(left, y, room, 0)
    if style.rules == "grid":
        pen.rule(left, top, room, 0)
        for edge in edges:
            pen.rule(edge, top, 0, y - top)
    for role, figure in document.totals:
        y += pen.leading + style.padding + 2
        pen.write(edges[-2] - 10, y, labels[role], 1, role == "total")
        pen.write(edges[-1] - 5, y, figure, 1, role == "total")
    return y
