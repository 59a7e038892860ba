"""Prints with python-escpos's own `lp` connector, and saves the same receipt's bytes. Arguments: queue, file."""

import sys
from pathlib import Path

from escpos.printer import LP, Dummy
from PIL import Image


def receipt(printer):
    printer.set(align="center", bold=True)
    printer.text("Café Corner\n")
    picture = Image.radial_gradient("L")
    for command in ["bitImageRaster", "graphics", "bitImageColumn"]:
        printer.image(picture, impl=command)
    printer.barcode("4006381333931", "EAN13")
    printer.qr("https://shop.example/r/1", native=True)
    printer.cashdraw(2)
    printer.cut()


saved = Dummy()
receipt(saved)
Path(sys.argv[2]).write_bytes(saved.output)
till = LP(sys.argv[1], auto_flush=False)
receipt(till)
till.close()
