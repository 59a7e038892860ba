"""Compares what was found on the paper with what the document says."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

from .finding import Findings
from .reading import Word
from .truth import Document

#: Dots: the height of the smallest figures that can be read. It is 1.4 mm.
SMALLEST = 11
#: Two figures that are nearer than this many of their heights read as one.
LEAST_GAP = 0.7
#: A label is no more than so many of its figure's heights above it. Lines of Noto Sans Arabic are 3.6 apart.
FURTHEST_ABOVE = 3.8


@dataclass
class Judgement:
    """Each entry says what is the matter."""

    wrong: list[str] = field(default_factory=list)
    #: What OCR could not find, so that it is not known to be right or wrong.
    unread: list[str] = field(default_factory=list)


def judge(document: Document, found: Findings, is_ruled_between: Callable[[Word, Word], bool]) -> Judgement:
    """All but the code."""
    judgement = Judgement(unread=found.missing())
    heights = sorted(word.height for word in found.figures.values())
    if heights and heights[len(heights) // 2] < SMALLEST:
        judgement.wrong.append("its figures are too small to read")
    for left in found.figures.values():
        for right in found.figures.values():
            is_near = (
                left.left < right.left
                and left.is_level_with(right)
                and -left.overlap(right) < LEAST_GAP * min(left.height, right.height)
            )
            if is_near and not is_ruled_between(left, right):
                judgement.wrong.append(f"{left.text} and {right.text} have run together")
    _rows(document, found, judgement)
    _headings(document, found, judgement)
    _labels(document, found, judgement)
    lines = sorted(
        (copies[0].middle, index)
        for index, address in enumerate(document.addresses)
        for line in address
        if (copies := found.words.get(line.split()[0]))
    )
    firsts = [found.words.get(address[0].split()[0]) for address in document.addresses]
    are_side_by_side = len(firsts) > 1 and all(it and firsts[0] and it[0].is_level_with(firsts[0][0]) for it in firsts)
    if not are_side_by_side and all(firsts) and sum(above[1] != below[1] for above, below in pairwise(lines)) > 1:
        judgement.wrong.append("two addresses are mixed")
    return judgement


def _rows(document: Document, found: Findings, judgement: Judgement) -> None:
    """All of one row comes before all of the next."""
    rows = []
    for row in document.rows:
        name = row[document.columns.index("item")].split()[0]
        rows.append([found.figures[text] for text in row if text in found.figures] + found.words.get(name, [])[:1])
    for above, below in pairwise(row for row in rows if row):
        last, first = max(above, key=lambda it: it.middle), min(below, key=lambda it: it.middle)
        if first.middle < last.middle or first.is_level_with(last):
            judgement.wrong.append(f"{last.text} is among the next row's")


def _headings(document: Document, found: Findings, judgement: Judgement) -> None:
    headings = {role: found.words.get(document.script.labels[role], []) for role in document.columns if role != "item"}
    rows = [
        [(role, found.figures[text]) for role, text in zip(document.columns, row, strict=True) if text in found.figures]
        for row in document.rows
    ]
    full = [row for row in rows if len(row) == len(headings) and all(it.is_level_with(row[0][1]) for _, it in row)]
    for figures in rows:
        for role, figure in figures:
            beside = [other for other, copies in headings.items() if any(copy.is_level_with(figure) for copy in copies)]
            is_in_a_grid = any(other is not figure and other.is_level_with(figure) for _, other in figures)
            under = _nearest_above(figure, headings) if is_in_a_grid else None
            # Headings that the page set to the other side of their columns can be told only by their order.
            order = sorted(headings, key=lambda it: headings[it][0].left if headings[it] else 0)
            is_full = is_in_a_grid and all(headings.values()) and len(figures) == len(headings)
            if is_full and not under:
                under = order[sum(other.left < figure.left for _, other in figures)]
            elif is_in_a_grid and all(headings.values()) and not under:
                # A row with an empty cell has no such order, but lines up with the full rows, which are judged too.
                columns = {other for row in full for other, it in row if it.overlap(figure) > 0}
                under = columns.pop() if len(columns) == 1 else None
            if role in beside or under == role:
                continue
            if (beside or under) and headings[role]:
                judgement.wrong.append(f"{figure.text} is by the heading of {under or beside[0]}, not of {role}")
            else:
                judgement.unread.append(f"the heading of {figure.text}")


def _labels(document: Document, found: Findings, judgement: Judgement) -> None:
    pairs = document.fields + document.totals
    labels = {role: found.words.get(document.script.labels[role], []) for role, _ in pairs}
    for role, text in pairs:
        if not (figure := found.figures.get(text)):
            continue
        over = [it.middle for it in found.figures.values() if it.middle < figure.top and it.overlap(figure) > 0]
        highest = max([figure.middle - FURTHEST_ABOVE * figure.height, *over])
        near = {other: [it for it in copies if it.middle > highest] for other, copies in labels.items()}
        beside = [other for other, copies in labels.items() if any(copy.is_level_with(figure) for copy in copies)]
        if role in beside or (not beside and _nearest_above(figure, near) == role):
            continue
        if labels[role]:
            judgement.wrong.append(f"{text} is not by its label, {role}")
        else:
            judgement.unread.append(f"the label of {text}")


def _nearest_above(figure: Word, labels: dict[str, list[Word]]) -> str | None:
    """The label above a figure that shares most of its width, if any shares some."""
    above = [
        (copy.overlap(figure), role) for role, copies in labels.items() for copy in copies if copy.middle < figure.top
    ]
    return max(above)[1] if above and max(above)[0] > 0 else None
