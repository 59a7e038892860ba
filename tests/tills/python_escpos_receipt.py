"""Prints the bakery's receipt with python-escpos's own `lp` connector. Argument: queue."""

import sys

from escpos.printer import LP
from PIL import Image

logo = Image.new("1", (96, 32), "black")
logo.paste("white", (16, 8, 40, 24))

till = LP(sys.argv[1], auto_flush=False)
till.set(align="center")
till.image(logo, impl="bitImageColumn")
till.ln()
till.set(double_width=True, double_height=True)
till.textln("HARBOUR")
till.set(normal_textsize=True, underline=1)
till.textln("Café and bakery")
till.set(align="left", underline=0)
for name, count, price in [("Item", "Qty", "Price"), ("Rye bread", "2", "7.80"), ("Lemon tart", "12", "45.60")]:
    till.textln(f"{name:<30}{count:>6}{price:>12}")
till.set(bold=True)
till.textln(f"{'TOTAL':<36}{'53.40':>12}")
till.set(bold=False)
till.ln()
till.barcode("4006381333931", "EAN13", pos="OFF")
till.ln()
till.qr("https://harbour.example/r/7", size=4, native=True)
till.cut()
till.cashdraw(2)
till.close()
