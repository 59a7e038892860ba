"""The judge must fail a paper that misleads. Run with: python -m unittest score.test_judge"""

import tempfile
import unittest
from dataclasses import replace
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from .__main__ import read_back
from .cutting import Ink
from .finding import Findings
from .judge import judge
from .reading import Paper, Word
from .truth import generate
from .vocabulary import ARABIC, CHINESE, THAI

DOCUMENT = replace(
    generate(1),
    addresses=(),
    fields=(),
    code=None,
    columns=("item", "count", "amount"),
    rows=(("Walnut", "12", "174.00"), ("Teapot", "35", "68.25")),
    totals=(("total", "242.25"),),
)


def verdict(*lines, document=DOCUMENT):
    """Of a paper typed at 10 dots to a column."""
    words = []
    for row, line in enumerate(lines):
        for text in line.split():
            left = 10 * line.index(text)
            words.append(Word(text, left, 30 * row, left + 10 * len(text) - 1, 30 * row + 16))
    found = Findings(document)
    found.add(words)
    judgement = judge(document, found, lambda *_: False)
    return "misleading" if judgement.wrong else "unread" if judgement.unread else "right"


def draw(*lines, size=22):
    """A paper on which each word ends where it does in the typed line."""
    paper = Image.new("L", (576, 34 * len(lines) + 20), 255)
    pen, font = ImageDraw.Draw(paper), ImageFont.load_default(size)
    for row, line in enumerate(lines):
        for text in line.split():
            pen.text((30 + 0.55 * size * (line.index(text) + len(text)), 34 * row + 30), text, 0, font, "rs")
    return paper.point(lambda grey: 255 * (grey > 150))


def read(paper):
    with tempfile.TemporaryDirectory() as folder:
        paper.save(path := Path(folder, "paper.png"))
        return read_back(DOCUMENT, Paper(path))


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

    def test_a_label_is_not_that_of_a_figure_beyond_another(self):
        document = replace(DOCUMENT, columns=(), rows=(), totals=(), fields=(("seat", "288"), ("gate", "838")))
        for left, wrong in [(200, []), (0, ["288 is not by its label, seat"])]:
            found = Findings(document)
            found.add([Word("Seat", 0, 0, 40, 16), Word("288", 0, 54, 30, 70)])
            found.add([Word("Gate", 100, 28, 140, 44), Word("838", left, 28, left + 30, 44)])
            self.assertEqual(judge(document, found, lambda *_: False).wrong, wrong)

    def test_a_row_with_an_empty_cell_is_held_to_the_columns_of_a_full_one(self):
        rows = (("Walnut", "12", "1.50", "174.00"), ("Teapot", "35", "", "68.25"))
        document = replace(DOCUMENT, columns=("item", "count", "rebate", "amount"), rows=rows)
        head = "Description  Quantity     Rebate       Amount"
        full = "Walnut                12         1.50          174.00"
        for line, expected in [
            ("Teapot                35                        68.25", "right"),
            ("Teapot                35        68.25", "misleading"),
            ("Teapot                             35           68.25", "misleading"),
        ]:
            self.assertEqual(verdict(head, full, line, TOTAL, document=document), expected, line)

    def test_a_lost_name_is_not_right(self):
        self.assertEqual(verdict(HEAD, ONE, TWO[6:].rjust(30), TOTAL), "unread")

    def test_headings_are_told_apart_in_each_script(self):
        for script in (ARABIC, THAI, CHINESE):
            document = replace(DOCUMENT, script=script)
            count, amount, total, other = (script.labels[role] for role in ("count", "amount", "total", "rebate"))
            for left, right, expected in [
                (count, amount, "right"),
                (amount, count, "misleading"),
                (count, other, "unread"),
            ]:
                lines = [f"{left:>21}{right:>9}", ONE, TWO, f"{total:24}242.25"]
                self.assertEqual(verdict(*lines, document=document), expected, lines)

    def test_a_word_of_the_script_is_not_taken_for_a_label_like_it(self):
        found = Findings(replace(DOCUMENT, script=ARABIC, fields=(("number", "46582"),)))
        found.add([Word(ARABIC.labels["code"], 0, 0, 50, 16)])
        self.assertEqual(found.words, {})

    def test_one_place_is_not_read_as_two_things(self):
        found = Findings(DOCUMENT)
        for text in ("12", "35", "Quantity"):
            found.add([Word(text, 0, 0, 20, 16)])
        self.assertEqual((list(found.figures), found.words), (["12"], {}))


class Reading(unittest.TestCase):
    """From the dots to the verdict, with Tesseract's English data."""

    def test_a_right_paper_is_right(self):
        self.assertEqual(read(draw(HEAD, ONE, TWO, TOTAL)), ("right", []))

    def test_each_kind_of_mistake_misleads(self):
        swapped = "Walnut             12    68.25", "Teapot             35   174.00"
        for paper, reason in [
            (draw("Description    Amount Quantity", ONE, TWO, TOTAL), "by the heading of"),
            (draw(HEAD, *swapped, TOTAL), "among the next row's"),
            (draw(HEAD, ONE, TWO, TOTAL, size=13), "too small"),
        ]:
            said, reasons = read(paper)
            self.assertEqual(said, "misleading", reasons)
            self.assertIn(reason, " ".join(reasons))

    def test_figures_that_run_together_are_not_right(self):
        for gap, expected in [(0, "unread"), (7, "misleading")]:
            paper = draw(HEAD, "Walnut                  174.00", TWO, TOTAL)
            left = Ink(paper).stretches((0, 40, 576, 70), 0.7)[-1][0]
            ImageDraw.Draw(paper).text((left - gap, 64), "12", 0, ImageFont.load_default(22), "rs")
            self.assertEqual(read(paper)[0], expected, gap)

    def test_a_lost_or_changed_figure_is_not_right(self):
        for line in ("Teapot             35", "Teapot             35    68.26", "Teapot             35     8.25"):
            said, reasons = read(draw(HEAD, ONE, line, TOTAL))
            self.assertEqual((said, reasons[0]), ("unread", "68.25"))

    def test_a_rule_parts_two_figures(self):
        paper = Image.new("L", (120, 80), 255)
        for left in (30, 64):
            paper.paste(0, (left, 30, left + 26, 46))
        self.assertEqual(len(Ink(paper).stretches((0, 0, *paper.size), 1)), 1)
        ImageDraw.Draw(paper).line((60, 0, 60, paper.height), 0)
        self.assertEqual(len(Ink(paper).stretches((0, 0, *paper.size), 1)), 2)
