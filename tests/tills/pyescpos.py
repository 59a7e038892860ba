"""Writes a receipt's bytes with PyESCPOS."""

import sys

from escpos.conn.dummy import DummyConnection
from escpos.impl.epson import TMT20

connection = DummyConnection()
printer = TMT20(connection)
printer.text("Corner Shop")
printer.set_emphasized(True)
printer.text("TOTAL 12.50")
printer.ean13("4006381333931")
printer.qrcode("https://shop.example/r/1")
printer.kick_drawer()
printer.cut()
sys.stdout.buffer.write(connection.output)
