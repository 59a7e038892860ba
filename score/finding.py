"""Looks for a document's figures and labels among the words that were read from its paper."""

import re
import unicodedata
from collections.abc import Callable
from difflib import SequenceMatcher

from .reading import Paper, Word
from .truth import Document

#: How the paper is read, in turn, until everything has been found: its zoom, and whether each word by itself.
PASSES = ((2.0, False), (2.5, True), (3.0, False), (1.5, False))
#: The least likeness of a label to what was read, from 0 to 1.
LIKENESS = 0.74
#: Tesseract splits a label of a script with no blanks into at most so many words.
MOST_PARTS = 8
LOOKALIKES = str.maketrans("OoIlSB", "001158")


class Findings:
    """Where each figure is, and each copy of each label and name."""

    def __init__(self, document: Document) -> None:
        self.figures: dict[str, Word] = {}
        self.words: dict[str, list[Word]] = {}
        self._document = document
        roles = [*document.columns, *(role for role, _ in document.fields + document.totals)]
        self._wanted_words = [document.script.labels[role] for role in roles if role != "item"]
        self._wanted_figures = [figure for _, figure in document.fields + document.totals]
        for row in document.rows:
            self._wanted_figures += [
                text for role, text in zip(document.columns, row, strict=True) if role != "item" and text
            ]
        if document.script.language == "eng":
            self._wanted_words += [row[document.columns.index("item")].split()[0] for row in document.rows]
            self._wanted_words += [line.split()[0] for address in document.addresses for line in address]

    def read(self, paper: Paper, zoom: float, is_sparse: bool) -> None:
        """Adds what one more reading finds."""
        language = self._document.script.language
        if language == "eng" or len(self.figures) < len(self._wanted_figures):
            self.add(paper.words("eng", zoom, is_sparse), paper.is_one_stretch)
        if language != "eng":
            self.add(paper.words(language, zoom, is_sparse), paper.is_one_stretch)

    def add(self, read: list[Word], is_one_stretch: Callable[[Word], bool]) -> None:
        """`read` is in the order that Tesseract gives."""
        by_digits = {_digits(figure): figure for figure in self._wanted_figures}
        for word in read:
            if (figure := by_digits.get(_digits(word.text))) and len(word.text) <= len(figure) + 1:
                self.figures.setdefault(figure, word)
        for first in range(len(read)):
            for end in range(first + 1, min(first + MOST_PARTS, len(read)) + 1):
                parts = read[first:end]
                if len(parts) > 1 and not (
                    parts[-1].is_level_with(parts[0]) and parts[-1].overlap(parts[-2]) > -parts[0].height / 2
                ):
                    break
                self._add_label(parts, is_one_stretch)

    def _add_label(self, parts: list[Word], is_one_stretch: Callable[[Word], bool]) -> None:
        text = _letters("".join(part.text for part in parts))
        alike = [it for it in self._wanted_words if abs(len(_letters(it)) - len(text)) <= 1]
        likeness, label = max(
            ((SequenceMatcher(None, _letters(it), text).ratio(), it) for it in alike), default=(0.0, "")
        )
        if likeness >= LIKENESS:
            left, top = min(part.left for part in parts), min(part.top for part in parts)
            word = Word(label, left, top, max(part.right for part in parts), max(part.bottom for part in parts))
            copies = self.words.setdefault(label, [])
            if is_one_stretch(word) and not any(copy.is_level_with(word) and copy.overlap(word) > 0 for copy in copies):
                copies.append(word)

    def missing_figures(self) -> list[str]:
        """Those that no reading has found."""
        return [figure for figure in self._wanted_figures if figure not in self.figures]


def _digits(text: str) -> str:
    return re.sub(r"[^0-9A-Za-z]", "", text.translate(LOOKALIKES)) if re.search(r"\d", text) else ""


def _letters(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if letter.isalpha()).lower()
