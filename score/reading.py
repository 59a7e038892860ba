"""Paper goes in, and what Tesseract and ZBar find on it comes out. The product uses neither."""

import hashlib
import os
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from PIL import Image, ImageChops, ImageFilter, ImageOps

#: Dots: no letter has a stroke so long. Tesseract takes a rule that touches a figure for part of it.
SHORTEST_RULE = 40
#: Dots: the white that is put round the paper, and the most that a word has in it.
BORDER = 16
WIDEST_BLANK = 12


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
        self._readings: dict[tuple[str, float, bool], list[Word]] = {}
        self._dots = Image.open(path).convert("L")
        turned = _without_rules(self._dots.transpose(Image.Transpose.TRANSPOSE))
        self._letters = ImageChops.lighter(_without_rules(self._dots), turned.transpose(Image.Transpose.TRANSPOSE))

    def words(self, language: str, zoom: float, is_sparse: bool) -> list[Word]:
        """As read at `zoom` times their size, line by line or each by itself."""
        if (key := (language, zoom, is_sparse)) not in self._readings:
            self._readings[key] = self._read(*key)
        return self._readings[key]

    def _read(self, language: str, zoom: float, is_sparse: bool) -> list[Word]:
        padded = ImageOps.expand(self._letters, BORDER, 255)
        size = (round(padded.width * zoom), round(padded.height * zoom))
        picture = padded.resize(size, Image.Resampling.BICUBIC).filter(ImageFilter.GaussianBlur(zoom / 3))
        mode = ["--psm", "11" if is_sparse else "6", "-c", "tessedit_do_invert=0"]
        table = self._tesseract(picture, ["-l", language, "--dpi", str(round(203 * zoom)), *mode])
        words = []
        for row in (line.split("\t") for line in table.splitlines()[1:]):
            if len(row) == 12 and row[11].strip():
                left, top, width, height = (int(number) / zoom for number in row[6:10])
                words.append(Word(row[11], left - BORDER, top - BORDER, left + width - BORDER, top + height - BORDER))
        return words

    def _tesseract(self, picture: Image.Image, options: list[str]) -> str:
        kept = self._kept / hashlib.sha256(repr((picture.size, options)).encode() + picture.tobytes()).hexdigest()
        if kept.exists():
            return kept.read_text()
        with tempfile.NamedTemporaryFile(suffix=".pgm") as file:
            picture.save(file.name)
            command, environment = (
                ["tesseract", file.name, "-", *options, "tsv"],
                os.environ | {"OMP_THREAD_LIMIT": "1"},
            )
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
            padded = ImageOps.expand(self._dots, 2 * BORDER, 255)
            padded.resize((2 * padded.width, 2 * padded.height), Image.Resampling.NEAREST).save(file.name)
            found = subprocess.run(
                ["zbarimg", "--quiet", "--raw", "--nodbus", file.name], check=False, capture_output=True
            )
        return found.stdout.decode(errors="replace").split()

    def is_one_stretch(self, word: Word) -> bool:
        """Whether a box has ink all along. Tesseract may box a word of another script with its neighbour."""
        box = (max(int(word.left), 0), max(int(word.top), 0), max(int(word.right), 1), max(int(word.bottom), 1))
        columns = ImageOps.invert(self._letters.crop(box)).getprojection()[0]
        return b"\0" * WIDEST_BLANK not in bytes(columns)

    def is_ruled_between(self, left: Word, right: Word) -> bool:
        """Whether a line runs down between two words."""
        short = min(left, right, key=lambda word: word.height)
        rows = range(max(int(short.top) - 2, 0), min(int(short.bottom) + 3, self._dots.height))
        columns = range(max(int(left.right) - 8, 0), min(int(right.left) + 8, self._dots.width))
        return any(all(self._dots.getpixel((x, y)) == 0 for y in rows) for x in columns)


def _without_rules(dots: Image.Image) -> Image.Image:
    """With each long run of black in a row made white."""
    pixels, run = dots.tobytes(), re.compile(b"\\0{%d,}" % SHORTEST_RULE)
    rows = (pixels[start : start + dots.width] for start in range(0, len(pixels), dots.width))
    return Image.frombytes("L", dots.size, b"".join(run.sub(lambda it: b"\xff" * len(it[0]), row) for row in rows))
