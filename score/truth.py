"""A seed goes in, and a document comes out: what it says, and how it is to look."""

import random
from dataclasses import dataclass, replace

from .vocabulary import ARABIC, CHINESE, LATIN, THAI, Script

#: Each cycle's length shares no factor with the others', so that every combination comes up.
KINDS = ("invoice", "order", "invoice", "ticket", "invoice", "order", "label")
SOURCES = (
    (LATIN, "Chromium"),
    (LATIN, "ReportLab"),
    (ARABIC, "Chromium"),
    (LATIN, "Ghostscript"),
    (THAI, "Chromium"),
    (LATIN, "LibreOffice"),
    (CHINESE, "Chromium"),
    (LATIN, "Chromium"),
    (ARABIC, "LibreOffice"),
    (CHINESE, "LibreOffice"),
)
#: Width and height in millimetres.
A4, A5, TICKET, LABEL = (210, 297), (148, 210), (180, 80), (102, 152)
#: Points: in any larger, five columns do not fit across A5, and LibreOffice breaks their words.
LARGEST_TYPEWRITER = 10


@dataclass(frozen=True)
class Style:
    """How a document looks. Sizes are in points."""

    paper: tuple[int, int]
    font: str
    size: float
    #: One of "none", "rows", "grid" and "shaded".
    rules: str
    padding: float
    #: The side that the headings of figures keep to: "start", "center" or "end".
    headings: str
    #: Whether cells stand in the middle of their row's height.
    is_centred: bool
    empty_rows: int


@dataclass(frozen=True)
class Document:
    """What a document says. No figure is on it twice, so each can be found on the paper."""

    seed: int
    kind: str
    script: Script
    producer: str
    style: Style
    addresses: tuple[tuple[str, ...], ...]
    #: The role of a label, and its figure.
    fields: tuple[tuple[str, str], ...]
    #: The role of each column.
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    totals: tuple[tuple[str, str], ...]
    #: "QR" or "Code128", and what it says.
    code: tuple[str, str] | None

    @property
    def name(self) -> str:
        """For its files."""
        return f"{self.seed:04}-{self.kind}-{self.script.name}-{self.producer}".lower()


class _Figures:
    """Gives figures that differ from all those before in more than one digit's worth of OCR."""

    def __init__(self, chance: random.Random) -> None:
        self._chance = chance
        self._used: list[str] = []

    def whole(self, digits: int) -> str:
        while True:
            figure = str(self._chance.randrange(10 ** (digits - 1), 10**digits))
            alike = (used for used in self._used if len(used) == digits)
            if all(sum(a != b for a, b in zip(used, figure, strict=True)) > (digits > 2) for used in alike):
                self._used.append(figure)
                return figure

    def amount(self, digits: int) -> str:
        return f"{int(self.whole(digits + 2)) / 100:,.2f}"


def generate(seed: int) -> Document:
    """The same seed always gives the same document."""
    chance = random.Random(seed)
    figures = _Figures(chance)
    kind, (script, producer) = KINDS[seed % len(KINDS)], SOURCES[seed % len(SOURCES)]
    has_table = kind in ("invoice", "order")
    rules = chance.choice(("none", "rows", "grid", "shaded"))
    style = Style(
        paper={"invoice": A4, "order": chance.choice((A4, A5)), "ticket": TICKET, "label": LABEL}[kind],
        font=chance.choice(script.fonts),
        size=chance.choice((9, 10, 11, 12)),
        rules=rules,
        padding=chance.choice((2, 4, 7)),
        headings=chance.choice(("start", "center", "end", "end")),
        is_centred=chance.random() < 0.4,
        empty_rows=chance.choice((0, 0, 6)) if rules == "grid" else 0,
    )
    if producer == "LibreOffice" and style.paper == A5 and style.font == "Liberation Mono":
        style = replace(style, size=min(style.size, LARGEST_TYPEWRITER))
    optional = {"invoice": ("code", "rebate", "tax"), "order": ("code",)}.get(kind, ())
    wanted = {"item", "count", "amount", *(role for role in optional if chance.random() < 0.45)}
    wanted |= {"price"} if kind == "invoice" or chance.random() < 0.5 else set()
    columns = tuple(role for role in ("code", "item", "count", "price", "rebate", "tax", "amount") if role in wanted)

    def cell(role: str, goods: str) -> str:
        if role == "item":
            return f"{goods} {chance.choice(script.details)}" if chance.random() < 0.45 else goods
        if role in ("code", "count"):
            return figures.whole(6 if role == "code" else 2)
        if role == "rebate" and chance.random() < 0.3:
            return ""
        return figures.amount(chance.choice((2, 3, 4) if role == "amount" else (1, 2, 3)))

    goods = chance.sample(script.goods, chance.choice((1, 2, 3, 4, 6))) if has_table else []
    rows = tuple(tuple(cell(role, name) for role in columns) for name in goods)
    labels = {"ticket": ("number", "coach", "seat", "gate"), "label": ("number", "route")}.get(
        kind, ("number", "customer")
    )
    totals = chance.choice((("total",), ("subtotal", "carriage", "total"))) if has_table else ()
    symbology = chance.choice(("QR", "Code128") if not has_table else ("QR", "Code128", "", "", ""))
    content = f"https://pay.example.org/{seed}/{chance.getrandbits(48):x}" if symbology == "QR" else f"TR{seed:08}"
    return Document(
        seed=seed,
        kind=kind,
        script=script,
        producer=producer,
        style=style,
        addresses=script.addresses[: {"invoice": 2, "order": 1, "ticket": 0, "label": 1}[kind]],
        fields=tuple((role, figures.whole(5 if role in ("number", "customer") else 3)) for role in labels),
        columns=columns if has_table else (),
        rows=rows,
        totals=tuple((role, figures.amount(4)) for role in totals),
        code=(symbology, content) if symbology else None,
    )
