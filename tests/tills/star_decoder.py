"""Reads a job in Star's raster mode or StarPRNT, sharing nothing with the emulator.

Usage: star_decoder.py JOB WIDTH PICTURE. Prints each cut and drawer pulse. Any other command than those in
docs/printers/star.md is an error, and so is one that the printer would ignore.
"""

import io
import sys
from pathlib import Path

from PIL import Image

CUTS = {3: "tear bar", 9: "full cut", 13: "partial cut"}


class Printer:
    def __init__(self, job):
        self.job = io.BytesIO(job)
        self.paper = []
        self.waiting = []
        self.end_modes = None  # Outside raster mode.

    def take(self, count):
        data = self.job.read(count)
        assert len(data) == count, "the job is cut short"
        return data

    def word(self):
        return int.from_bytes(self.take(2), "little")

    def decimal(self):
        return int(b"".join(iter(lambda: self.take(1), b"\0")))

    def end(self, name):
        if self.waiting:
            self.paper += self.waiting
            self.waiting = []
            if self.end_modes[name] != 1:
                print(CUTS[self.end_modes[name]])

    def raster(self, letter):
        if letter == b"R":
            self.waiting = []
        elif letter == b"A":
            self.end_modes = self.end_modes or {b"E": 13, b"F": 13}
        elif letter == b"B":
            self.end(b"E")
            self.end_modes = None
        elif letter == b"Y":
            self.waiting += [b""] * self.decimal()
        else:
            assert letter in b"DEFPQT" and self.end_modes and not self.waiting, letter
            self.end_modes[letter] = self.decimal()
            if letter == b"D":
                print("drawer", self.end_modes[letter])

    def escape(self, letter):
        if letter == b"*":
            assert self.take(1) == b"r"
            self.raster(self.take(1))
        elif letter == b"\x0c":
            self.end({b"\x00": b"F", b"\x04": b"E"}[self.take(1)])
        elif letter == b"\x1d":
            assert self.take(2) == b"S\x01"
            stride, rows, _ = self.word(), self.word(), self.take(1)
            self.paper += [self.take(stride) for _ in range(rows)]
        elif letter == b"I":
            self.paper += [b""] * self.take(1)[0]
        elif letter == b"d":
            print({b"2": "full cut", b"3": "partial cut"}[self.take(1)])
        else:
            self.take({b"@": 0, b"\x07": 2, b"\x1e": 2}[letter])

    def run(self):
        while first := self.job.read(1):
            if first == b"\x1b":
                self.escape(self.take(1))
            elif first == b"b" and self.end_modes:
                self.waiting.append(self.take(self.word()))
            elif first != b"\0":
                print("drawer", {b"\x07": 1, b"\x1a": 2}[first])
        assert self.end_modes is None, "the job ends in raster mode"


printer, width = Printer(Path(sys.argv[1]).read_bytes()), int(sys.argv[2])
printer.run()
dots = b"".join(row.ljust(width // 8, b"\0") for row in printer.paper)
Image.frombytes("1", (width, len(printer.paper)), dots, "raw", "1;I").save(sys.argv[3])
