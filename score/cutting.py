"""Paper goes in, and the box of each stretch of ink comes out: a figure, a label or a few words of one line."""

import re
from itertools import pairwise

from PIL import Image, ImageChops

#: Left, top, right and bottom, in dots.
Box = tuple[int, int, int, int]

#: Dots: no letter has a stroke so long. The stroke that joins an Arabic word is the longest across.
SHORTEST_RULE_DOWN = 40
SHORTEST_RULE_ACROSS = 90
#: Dots: a band of ink that is no taller than this, and no further than this from a line, is its dots or accents.
TALLEST_MARK = 8
FURTHEST_MARK = 5
#: Dots: a blank so wide parts two cells, however tall the lines beside each other make their band.
GUTTER = 14


class Ink:
    """What is on a paper, white on black, with its rules set apart. Tesseract takes a rule for part of a figure."""

    def __init__(self, dots: Image.Image) -> None:
        turn = Image.Transpose.TRANSPOSE
        self._uprights = _rules(dots.transpose(turn), SHORTEST_RULE_DOWN).transpose(turn)
        rules = ImageChops.lighter(self._uprights, _rules(dots, SHORTEST_RULE_ACROSS))
        self.letters = ImageChops.invert(ImageChops.lighter(dots, rules))

    def stretches(self, box: Box, blank: float) -> list[Box]:
        """Cuts between lines, then at rules and at blanks of `blank` heights, until nothing more comes apart."""
        left, top, right, _ = box
        parts = []
        for start, end in _lines(self.letters.crop(box)):
            line = (left, top + start, right, top + end)
            columns = zip(*(it.crop(line).getprojection()[0] for it in (self.letters, self._uprights)), strict=True)
            spans = _spans([inked or 2 * ruled for inked, ruled in columns], min(round(blank * (end - start)), GUTTER))
            parts += [(left + first, top + start, left + last, top + end) for first, last in spans]
        return parts if parts == [box] else [it for part in parts for it in self.stretches(part, blank)]

    def words(self, box: Box, count: int) -> list[Box]:
        """A stretch cut at its widest blanks into `count` words from the left, or fewer if it has too few blanks."""
        left, top, right, bottom = box
        blanks = [(one[1], other[0]) for one, other in pairwise(_spans(self.letters.crop(box).getprojection()[0]))]
        widest = sorted(sorted(blanks, key=lambda it: it[0] - it[1])[: count - 1])
        parts = []
        for (_, first), (last, _) in pairwise([(0, 0), *widest, (right - left, 0)]):
            rows = _spans(self.letters.crop((left + first, top, left + last, bottom)).getprojection()[1])
            parts.append((left + first, top + rows[0][0], left + last, top + rows[-1][1]))
        return parts


def _rules(dots: Image.Image, shortest: int) -> Image.Image:
    """White where a row has a long run of black."""
    pixels, run, rules = dots.tobytes(), re.compile(b"\0{%d,}" % shortest), bytearray(dots.width * dots.height)
    for start in range(0, len(pixels), dots.width):
        for it in run.finditer(pixels, start, start + dots.width):
            rules[it.start() : it.end()] = b"\xff" * len(it[0])
    return Image.frombytes("L", dots.size, bytes(rules))


def _lines(letters: Image.Image) -> list[tuple[int, int]]:
    bands = _spans(letters.getprojection()[1])
    while True:
        marks = [
            (below[0] - above[1], index)
            for index, (above, below) in enumerate(pairwise(bands))
            if min(above[1] - above[0], below[1] - below[0]) <= TALLEST_MARK
        ]
        gap, index = min(marks, default=(FURTHEST_MARK + 1, 0))
        if gap > FURTHEST_MARK:
            return bands
        bands[index : index + 2] = [(bands[index][0], bands[index + 1][1])]


def _spans(dots: list[int], blank: int = 1) -> list[tuple[int, int]]:
    """Where there is ink, which is 1, with nothing in it but runs of fewer than `blank` zeros."""
    return [it.span() for it in re.finditer(b"\1(?:\0{0,%d}\1)*" % max(blank - 1, 0), bytes(dots))]
