"""Looks for a document's figures and labels among the words that were read from its paper."""

import re
import unicodedata
from dataclasses import replace
from difflib import SequenceMatcher
from functools import cache
from heapq import nlargest
from itertools import chain

from .reading import Paper, Way, Word
from .truth import Document

#: How the paper is read, in turn, until all has been found. The first is enough for three papers in four.
#: The rest differ in where they cut and in what Tesseract sees, so that they do not share its mistakes.
WAYS = (
    Way(blank=0.7, margin=0.3, blur=0.5, mode=7),
    Way(blank=0.45, margin=0.25, blur=0.33, mode=13),
    Way(blank=0.8, margin=0.2, blur=0.55, mode=13, widening=0.85),
    Way(blank=0.55, margin=0.1, blur=0.25, mode=13, widening=1.1),
    Way(blank=0.3, margin=0.4, blur=0.25, mode=7, widening=0.8),
    Way(blank=0.75, margin=0.35, blur=0.4, mode=13, widening=1.45),
    Way(blank=0.65, margin=0.6, blur=0.7, mode=7, widening=1.2),
)
#: The least likeness of a label to what was read, from 0 to 1.
LIKENESS = 0.74
LOOKALIKES = str.maketrans("OoIlSB", "001158")


class Findings:
    """Where each figure is, and each copy of each label and name."""

    def __init__(self, document: Document) -> None:
        self.figures: dict[str, Word] = {}
        self.words: dict[str, list[Word]] = {}
        script = self._script = document.script
        prose = " ".join(
            [*script.goods, *script.details, script.terms, *(line for it in script.addresses for line in it)]
        )
        self._vocabulary = {*prose.split(), *script.labels.values()}
        roles = [*document.columns, *(role for role, _ in document.fields + document.totals)]
        self._wanted_words = [document.script.labels[role] for role in roles if role != "item"]
        self._wanted_figures = [figure for _, figure in document.fields + document.totals]
        for row in document.rows:
            self._wanted_figures += [
                text for role, text in zip(document.columns, row, strict=True) if role != "item" and text
            ]
        self._names: list[str] = []
        if script.language == "eng":
            self._names += [row[document.columns.index("item")].split()[0] for row in document.rows]
            self._names += [line.split()[0] for address in document.addresses for line in address]
        self._wanted_words += self._names

    def read(self, paper: Paper, way: Way) -> None:
        """Reads the stretches in which nothing has been found yet: figures in English, and then labels."""
        language = self._script.language
        boxes = paper.stretches(way, language == "eng")
        if language == "eng" or self.missing():
            self.add(paper.words([box for box in boxes if self._is_free(Word("", *box))], "eng", "", way))
        if language != "eng":
            # Chinese has thousands of letters to be mistaken for. Thai loses its stacked marks if it is held to a list.
            alphabet = "".join(sorted(set("".join(self._vocabulary) + ":"))) if language == "chi_sim" else ""
            self.add(paper.words([box for box in boxes if self._is_free(Word("", *box))], language, alphabet, way))

    def add(self, read: list[Word]) -> None:
        """Adds what one more reading finds. Of two words that claim one figure or one place, the earlier has it."""
        by_digits = {_digits(figure): figure for figure in self._wanted_figures}
        for word in read:
            if figure := by_digits.get(_digits(word.text)):
                if len(word.text) <= len(figure) + 1 and self._is_free(word):
                    self.figures.setdefault(figure, word)
            elif (label := self._likest(word.text)) in self._wanted_words and self._is_free(word):
                self.words.setdefault(label, []).append(replace(word, text=label))

    def _is_free(self, word: Word) -> bool:
        taken = chain(self.figures.values(), *self.words.values())
        return not any(it.is_level_with(word) and it.overlap(word) > 0 for it in taken)

    def _likest(self, read: str) -> str:
        """The one word of the whole script that is most like what was read, whether or not the document has it."""
        (best, word), (second, _) = nlargest(2, ((_likeness(it, read), it) for it in self._vocabulary))
        return word if best >= LIKENESS and best > second else ""

    def missing(self) -> list[str]:
        """The figures and names that no reading has found."""
        figures = [figure for figure in self._wanted_figures if figure not in self.figures]
        return figures + [name for name in self._names if name not in self.words]


def _digits(text: str) -> str:
    return re.sub(r"[^0-9A-Za-z]", "", text.translate(LOOKALIKES)) if re.search(r"\d", text) else ""


@cache
def _likeness(word: str, read: str) -> float:
    """With its marks or without, as Tesseract often drops a Thai word's."""
    wanted, seen = _letters(word, "L"), _letters(read, "L")
    if abs(len(wanted) - len(seen)) > 1 or 2 * sum(letter in seen for letter in wanted) <= len(wanted):
        return 0
    return max(SequenceMatcher(None, _letters(word, kinds), _letters(read, kinds)).ratio() for kinds in ("L", "LM"))


@cache
def _letters(text: str, kinds: str) -> str:
    return "".join(it for it in unicodedata.normalize("NFKD", text) if unicodedata.category(it)[0] in kinds).lower()
