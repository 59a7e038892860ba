"""The judge must fail a paper that misleads. Run with: python -m unittest score.test_judge"""

import unittest
from dataclasses import replace

from .finding import Findings
from .judge import judge
from .reading import Word
from .truth import generate

DOCUMENT = replace(
    generate(1),
    addresses=(),
    fields=(),
    columns=("item", "count", "amount"),
    rows=(("Walnut", "12", "174.00"), ("Teapot", "35", "68.25")),
    totals=(("total", "242.25"),),
)


def verdict(*lines):
    """Of a paper typed at 10 dots to a column."""
    words = []
    for row, line in enumerate(lines):
        for text in line.split():
            left = 10 * line.index(text)
            words.append(Word(text, left, 30 * row, left + 10 * len(text) - 1, 30 * row + 16))
    found = Findings(DOCUMENT)
    found.add(words, lambda _: True)
    judgement = judge(DOCUMENT, found, lambda *_: False)
    return "misleading" if judgement.wrong else "unread" if judgement.unread else "right"


HEAD = "Description  Quantity   Amount"
ONE, TWO = "Walnut             12   174.00", "Teapot             35    68.25"
TOTAL = "Balance                 242.25"


class Judging(unittest.TestCase):
    def test_a_grid_and_records_are_right(self):
        self.assertEqual(verdict(HEAD, ONE, TWO, TOTAL), "right")
        records = ["Walnut", "Quantity  12", "Amount  174.00", "Teapot", "Quantity  35", "Amount  68.25"]
        self.assertEqual(verdict(*records, TOTAL), "right")

    def test_each_kind_of_mistake_misleads(self):
        for lines in [
            ["Description    Amount  Quantity", ONE, TWO, TOTAL],
            [HEAD, "Walnut             12    68.25", "Teapot             35   174.00", TOTAL],
            [HEAD, "Walnut", "Teapot", ONE[6:].rjust(30), TWO[6:].rjust(30), TOTAL],
            [HEAD, "Walnut               12 174.00", TWO, TOTAL],
            [HEAD, ONE, TWO, "242.25", "", "Balance"],
        ]:
            self.assertEqual(verdict(*lines), "misleading", lines)

    def test_a_lost_figure_is_not_right(self):
        self.assertEqual(verdict(HEAD, ONE, "Teapot             35", TOTAL), "unread")
