"""Paper goes in, and what Tesseract and ZBar find on it comes out. The product uses neither."""

import hashlib
import os
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from PIL import Image, ImageFilter, ImageOps

from .cutting import Box, Ink

#: Dots: the white that is put round the paper for its codes.
BORDER = 32
#: Dots: ink of any other height is a speck, a code or the shop's name.
HEIGHTS = range(6, 56)
#: Heights: a longer stretch is prose, which is slow to read. Only in Latin are addresses and names looked for in it.
LONGEST_CELL = 8
#: Heights: figures with no blank so wide between them are one, though Tesseract may see a blank in place of a point.
SPACE = 0.35
#: No document has these signs, and Tesseract takes a 5, an 8 or a 9 for them.
ABSENT = "$§"
#: Tesseract reads best with figures about 30 pixels tall, which is so many times their dots.
ZOOM = 2


@dataclass(frozen=True)
class Way:
    """One way to cut a paper up and show its parts to Tesseract."""

    #: Heights of a line: the narrowest blank that parts two stretches.
    blank: float
    #: Heights of a stretch: the white round it.
    margin: float
    #: Dots: the radius of the blur that takes the steps off its letters.
    blur: float
    #: Tesseract's page segmentation mode: 7 finds a line's baseline first, and 13 takes the picture as it is.
    mode: int
    #: How many times wider it is made.
    widening: float = 1


@dataclass(frozen=True)
class Word:
    """Something that was read, and its box in dots."""

    text: str
    left: float
    top: float
    right: float
    bottom: float

    @property
    def middle(self) -> float:
        """Its middle row."""
        return (self.top + self.bottom) / 2

    @property
    def height(self) -> float:
        """In dots."""
        return self.bottom - self.top

    def is_level_with(self, other: "Word") -> bool:
        """Whether both are on one line."""
        return abs(self.middle - other.middle) < 0.4 * (self.height + other.height)

    def overlap(self, other: "Word") -> float:
        """The dots across that they share, or minus the gap between them."""
        return min(self.right, other.right) - max(self.left, other.left)


class Paper:
    """One print. What Tesseract makes of it is kept beside it, so that a later run reads only what has changed."""

    def __init__(self, path: Path) -> None:
        self._kept = path.parent / "readings"
        self._dots = Image.open(path).convert("L").point(lambda grey: 255 * (grey > 127))
        self._ink = Ink(self._dots)

    def stretches(self, way: Way, is_latin: bool) -> list[Box]:
        """All that may be a figure, a label or a name."""
        return [
            (left, top, right, bottom)
            for left, top, right, bottom in self._ink.stretches((0, 0, *self._dots.size), way.blank)
            if bottom - top in HEIGHTS and (is_latin or right - left < LONGEST_CELL * (bottom - top))
        ]

    def words(self, boxes: list[Box], language: str, alphabet: str, way: Way) -> list[Word]:
        """The surest first, each in the box of its ink. Only the letters of `alphabet` are read, if it has any."""
        read = []
        for box, texts in zip(boxes, self._read(boxes, language, alphabet, way), strict=True):
            sureness, line = min(texts, default=(0, ""))[0], " ".join(text for _, text in texts)
            # Tesseract sees a blank by a typewriter's point, and between the letters of a script that has none.
            words = re.sub(r"(?<=\d) ?([.,]) ?(?=\d)", r"\1", line).split()
            if language == "eng" and words and len(parts := self._ink.words(box, len(words))) == len(words):
                read += [(sureness, Word(text, *part)) for text, part in zip(words, parts, strict=True)]
            if language != "eng" or not re.search(r"\d", line) or self._ink.stretches(box, SPACE) == [box]:
                read.append((sureness, Word("".join(words), *box)))
        return [word for _, word in sorted(read, key=lambda it: -it[0])]

    def _read(self, boxes: list[Box], language: str, alphabet: str, way: Way) -> list[list[tuple[float, str]]]:
        """The words in each box, and how sure each is. All are pages of one run, as Tesseract is slow to start."""
        if not boxes:
            return []
        pages = []
        for box in boxes:
            page = ImageOps.expand(
                ImageOps.invert(self._ink.letters.crop(box)), round(way.margin * (box[3] - box[1])), 255
            )
            page = page.resize((round(ZOOM * way.widening * page.width), ZOOM * page.height), Image.Resampling.BICUBIC)
            pages.append(page.filter(ImageFilter.GaussianBlur(ZOOM * way.blur)))
        options = ["-l", language, "--psm", str(way.mode), "--dpi", str(203 * ZOOM)]
        settings = "tessedit_create_tsv 1\ntessedit_do_invert 0\n"
        settings += f"tessedit_char_whitelist {alphabet}\n" if alphabet else f"tessedit_char_blacklist {ABSENT}\n"
        texts: list[list[tuple[float, str]]] = [[] for _ in boxes]
        for row in (line.split("\t") for line in self._tesseract(pages, options, settings).splitlines()[1:]):
            if len(row) == 12 and row[11].strip():
                texts[int(row[1]) - 1].append((float(row[10]), row[11]))
        return texts

    def _tesseract(self, pages: list[Image.Image], options: list[str], settings: str) -> str:
        asked = repr(([page.size for page in pages], options, settings)).encode() + b"".join(
            page.tobytes() for page in pages
        )
        kept = self._kept / hashlib.sha256(asked).hexdigest()
        if kept.exists():
            return kept.read_text()
        with tempfile.TemporaryDirectory() as folder:
            names = [f"{folder}/{number}.pgm" for number in range(len(pages))]
            for page, name in zip(pages, names, strict=True):
                page.save(name)
            Path(folder, "pages").write_text("\n".join(names))
            # On the command line a setting is cut off at 255 bytes.
            Path(folder, "settings").write_text(settings, "utf-8")
            command = ["tesseract", f"{folder}/pages", "-", *options, f"{folder}/settings"]
            environment = os.environ | {"OMP_THREAD_LIMIT": "1"}
            table = subprocess.run(command, check=True, capture_output=True, text=True, env=environment).stdout
        self._kept.mkdir(exist_ok=True)
        # Two processes may read the same picture, and a run may be stopped at any moment.
        draft = kept.with_suffix(f".{os.getpid()}")
        draft.write_text(table)
        draft.replace(kept)
        return table

    def codes(self) -> list[str]:
        """What each code says. The paper has a white margin that the head does not reach."""
        with tempfile.NamedTemporaryFile(suffix=".png") as file:
            padded = ImageOps.expand(self._dots, BORDER, 255)
            padded.resize((2 * padded.width, 2 * padded.height), Image.Resampling.NEAREST).save(file.name)
            found = subprocess.run(
                ["zbarimg", "--quiet", "--raw", "--nodbus", file.name], check=False, capture_output=True
            )
        return found.stdout.decode(errors="replace").split()

    def is_ruled_between(self, left: Word, right: Word) -> bool:
        """Whether a line runs down between two words."""
        short = min(left, right, key=lambda word: word.height)
        rows = range(max(int(short.top) - 2, 0), min(int(short.bottom) + 3, self._dots.height))
        columns = range(max(int(left.right) - 8, 0), min(int(right.left) + 8, self._dots.width))
        return any(all(self._dots.getpixel((x, y)) == 0 for y in rows) for x in columns)
