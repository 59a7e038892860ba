"""A document goes in, and the files that a shop might print come out: a PDF, a clean image and a scan."""

import random
import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageChops, ImageFilter
from reportlab.pdfgen.canvas import Canvas

from . import drawing, markup
from .truth import Document

#: Chromium reads one local file, and is kept off the network.
CHROMIUM = (
    "chromium",
    "--headless",
    "--no-sandbox",
    "--no-first-run",
    "--no-pdf-header-footer",
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
#: Pixels to the inch, and the most degrees that a scan is crooked by.
IMAGE_RESOLUTION = 200
SCAN_RESOLUTION = 300
SCAN_TILT = 0.8


def run(*words: str | Path) -> bytes:
    """Returns what a program prints. If it is missing or fails, the error names it."""
    return subprocess.run(words, check=True, capture_output=True).stdout


def pdf(document: Document, path: Path) -> None:
    """Made by the document's own producer."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        symbol = (
            ("zint", "--notext", "-b", document.code[0].replace("QR", "QRCODE"), "-d", document.code[1])
            if document.code
            else ()
        )
        if document.producer in ("ReportLab", "Ghostscript"):
            rows = [row.replace(" ", "") for row in run(*symbol, "--dump").decode().splitlines()] if symbol else []
            page = drawing.draw(document, [f"{int(row, 16):0{4 * len(row)}b}" for row in rows])
            if document.producer == "ReportLab":
                _report(page, path)
            else:
                (folder / "page.ps").write_text(_postscript(page))
                run("ps2pdf", folder / "page.ps", path)
            return
        code = run(*symbol, "--quietzones", "--scale=2", "--filetype=png", "--direct") if symbol else None
        source = folder / "page.html"
        source.write_text(markup.page(document, code))
        if document.producer == "Chromium":
            run(*CHROMIUM, f"--user-data-dir={folder}/profile", f"--print-to-pdf={path}", source.as_uri())
        else:
            profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
            run(
                "soffice",
                profile,
                "--headless",
                "--infilter=HTML (StarWriter)",
                "--convert-to",
                "pdf",
                "--outdir",
                folder,
                source,
            )
            path.write_bytes((folder / "page.pdf").read_bytes())


def _report(page: drawing.Drawing, path: Path) -> None:
    canvas = Canvas(str(path), pagesize=(page.width, page.height))
    for x, y, width, height, grey in page.boxes:
        canvas.setFillGray(grey)
        canvas.rect(x, page.height - y - height, width, height, stroke=0, fill=1)
    canvas.setFillGray(0)
    for x, y, font, size, text in page.texts:
        canvas.setFont(font, size)
        canvas.drawString(x, page.height - y, text)
    canvas.save()


def _postscript(page: drawing.Drawing) -> str:
    lines = ["%!PS", f"<< /PageSize [{page.width} {page.height}] >> setpagedevice"]
    lines += [
        f"{grey} setgray {x} {page.height - y - down} {across} {down} rectfill"
        for x, y, across, down, grey in page.boxes
    ]
    lines += [
        f"0 setgray /{font} {size} selectfont {x} {page.height - y} moveto ({text}) show"
        for x, y, font, size, text in page.texts
    ]
    return "\n".join([*lines, "showpage"])


def image(source: Path, path: Path) -> None:
    """The pages of a PDF one under another, as Poppler draws them."""
    _pages(source, IMAGE_RESOLUTION).save(path)


def scan(source: Path, path: Path, seed: int) -> None:
    """The same a little crooked and blurred, on grainy grey paper, as a JPEG."""
    chance = random.Random(seed)
    sheet = _pages(source, SCAN_RESOLUTION)
    sheet = sheet.rotate(chance.uniform(-SCAN_TILT, SCAN_TILT), Image.Resampling.BILINEAR, fillcolor=255)
    ink, paper = chance.randrange(10, 50), chance.randrange(225, 245)
    sheet = sheet.filter(ImageFilter.GaussianBlur(0.9)).point(lambda grey: ink + grey * (paper - ink) // 255)
    grain = Image.frombytes("L", sheet.size, chance.randbytes(sheet.width * sheet.height)).point(lambda it: it // 16)
    ImageChops.add(sheet, grain, offset=-8).save(path, quality=70)


def _pages(source: Path, resolution: int) -> Image.Image:
    with tempfile.TemporaryDirectory() as name:
        run("pdftoppm", "-gray", "-r", str(resolution), source, Path(name) / "page")
        pages = [Image.open(page).copy() for page in sorted(Path(name).iterdir())]
    sheet = Image.new("L", (pages[0].width, sum(page.height for page in pages)), 255)
    for index, page in enumerate(pages):
        sheet.paste(page, (0, index * pages[0].height))
    return sheet
