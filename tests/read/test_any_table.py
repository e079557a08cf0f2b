"""Known results, written in random mixtures of layouts, formats and decorations.

The outcome is the right numbers or a located message, and never anything else.
"""

import csv
import io
import random
from dataclasses import dataclass
from decimal import Decimal

import pytest
from openpyxl.styles import Font

from kcreport.folder import Folder
from kcreport.read import reading_of
from tests.support.folders import write_folder
from tests.support.reading import NO_PILOT, ONE_POINT, plain
from tests.support.spreadsheets import WRITERS, xlsx

TABLES = 300
HEADERS = [
    {"lab": "lab", "value": "value", "u": "u", "U": "U", "k": "k", "unit": "unit"},
    {"lab": "Teilnehmer", "value": "Messwert", "u": "Standardunsicherheit", "U": "U", "k": "Erweiterungsfaktor"},
    {"lab": "Laboratoire", "value": "Valeur", "u": "Incertitude type", "U": "Incertitude élargie", "unit": "Unité"},
    {"lab": "Laboratorio", "value": "Resultado", "U": "Incertidumbre expandida", "k": "Factor de cobertura"},
]
# The power of ten of a number in each unit, against hPa.
UNITS = {"hPa": 0, "Pa": 2, "kPa": -1, "mbar": 0}
HARMLESS = ["Results of the comparison", "Ergebnisse der ersten Runde", "Note: measured at 20 °C"]
# A note alone says what the numbers are, or a number is damaged. Only then may the numbers be wrong or missing.
TRAPS = ["unit in a note", "k in a note", "lost minus", "summary row", "struck row", "unknown k"]


@dataclass
class Writer:
    dice: random.Random

    def __post_init__(self):
        choose = self.dice.choice
        self.kind = choose(["csv", "csv", "spaces", *WRITERS])
        self.layout = choose(["long", "long", "sideways", "wide"] if self.kind != "spaces" else ["long"])
        self.trap = choose([None] * 9 + TRAPS)
        self.words = HEADERS[0] | choose(HEADERS)
        self.comma, self.typed = choose([True, False]), self.kind not in WRITERS or choose([True, False])
        self.form = choose(["u", "U and k", "U (k=2)", "concise", "±"])
        self.unit_in = choose(["nowhere", "header", "cell", "column"])
        self.unit = "hPa" if self.unit_in == "nowhere" else choose(list(UNITS))
        if self.trap == "unit in a note":
            self.unit_in, self.unit = "nowhere", "Pa"
        elif self.trap in ("k in a note", "unknown k"):
            self.form = "u" if self.trap == "k in a note" else "U and k"
        self.points = choose([[()], [("100",), ("200",)]]) if self.layout != "wide" else [("100",), ("200",)]
        self.results = [
            (
                lab,
                point,
                Decimal(self.dice.randint(-9999, 9999)).scaleb(-4),
                Decimal(self.dice.randint(11, 99)).scaleb(-4),
            )
            for lab in ["Alder", "Birch Hill", "Cedar", "Ébène"][: self.dice.randint(2, 4)]
            for point in self.points
        ]

    def text(self, number):
        text = f"{number:f}".replace("-", self.dice.choice("-−") if self.trap != "lost minus" else "\x03")
        return text.replace(".", ",") if self.comma else text

    def cell(self, number, suffix=""):
        return self.text(number) + suffix if self.typed or suffix else float(number)

    def measures(self, value, u):
        """The cells of a result, by header."""
        value, u = (number.scaleb(UNITS[self.unit]) for number in (value, u))
        unit, suffix = (f" / {self.unit}" * (self.unit_in == "header"), f" {self.unit}" * (self.unit_in == "cell"))
        words, k = self.words, self.dice.choice([2, 3])
        cells = {words["value"] + unit: self.cell(value, suffix)}
        if self.form == "concise":
            cells = {words["value"] + unit: f"{self.text(value)}({''.join(map(str, u.as_tuple().digits))}){suffix}"}
        elif self.form == "±":
            cells = {f"{words['value']} ± U (k=2){unit}": f"{self.text(value)} ± {self.text(2 * u)}{suffix}"}
        elif self.form == "u":
            cells[words["u"] + unit] = self.cell(2 * u if self.trap == "k in a note" else u, suffix)
        elif self.form == "U (k=2)":
            cells[f"{words['U']} (k=2){unit}"] = self.cell(2 * u, suffix)
        else:
            header = "Kerroin" if self.trap == "unknown k" else words["k"]
            cells |= {words["U"] + unit: self.cell(k * u, suffix), header: self.cell(Decimal(k))}
        return cells | ({words["unit"]: self.unit} if self.unit_in == "column" else {})

    def table(self):
        extra = [("Assigned value", point, Decimal("0.5000"), Decimal("0.0010")) for point in self.points]
        written = self.results + (extra if self.trap == "summary row" else [])
        cells = {(lab, point): self.measures(value, u) for lab, point, value, u in written}
        headers, labs = list(next(iter(cells.values()))), list(dict.fromkeys(lab for lab, _ in cells))
        if self.layout == "wide":
            names = [name for lab in labs for name in (lab, *[None] * (len(headers) - 1))]
            body = [[*point, *(one for lab in labs for one in cells[lab, point].values())] for point in self.points]
            return [[None, *names], ["pressure", *headers * len(labs)], *body]
        blocks = self.kind != "spaces" and self.dice.random() < 0.5
        rows = [[self.words["lab"], *["pressure"] * len(self.points[0]), *headers]]
        for (lab, point), own in cells.items():
            rows.append([None if blocks and point != self.points[0] else lab, *point, *own.values()])
        return [list(row) for row in zip(*rows, strict=True)] if self.layout == "sideways" else rows

    def content(self):
        rows = self.table()
        notes = {"unit in a note": ["All values in Pa"], "k in a note": ["Uncertainties for k = 2"]}.get(self.trap, [])
        for note in notes + self.dice.sample(HARMLESS, self.dice.randint(0, 2)):
            rows = [[note], [], *rows] if self.dice.random() < 0.5 else [*rows, [], [note]]
        if self.trap == "struck row" and self.kind == "xlsx":
            line = max(line for line, row in enumerate(rows, 1) if len(row) > 1)
            return xlsx(rows, edit=lambda book: setattr(book["Results"].cell(line, 2), "font", Font(strike=True)))
        if self.kind in WRITERS:
            # XML cannot hold a control character.
            return WRITERS[self.kind]([[_for_xml(cell) for cell in row] for row in rows])
        if self.kind == "spaces":
            return "\n".join(" ".join(row) for row in rows)
        text = io.StringIO()
        csv.writer(text, delimiter=self.dice.choice(",;\t")).writerows(rows)
        return text.getvalue().encode(self.dice.choice(["utf-8", "utf-8-sig", "utf-16"]))


def _for_xml(cell):
    return cell.replace("\x03", "\x96") if isinstance(cell, str) else cell


@pytest.mark.parametrize("start", range(0, TABLES, 100))
def test_the_right_numbers_or_a_located_message(tmp_path, start):
    for seed in range(start, start + 100):
        writer = Writer(random.Random(seed))
        settings = "[input]\nk = 2" if writer.trap == "unknown k" else ""
        base = NO_PILOT if writer.points[0] else ONE_POINT
        reading = reading_of(Folder(write_folder(tmp_path, settings, writer.content(), base=base)))
        right = sorted(plain(reading.results)) == sorted(writer.results)
        located = [one for one in reading.faults if one.place.file == "results.csv" and one.place.line]
        assert right or located, seed
        # A message alone would be too easy: without a trap, the table has to be read, and without a word.
        # Only a number such as 1,234 may still be asked about.
        if writer.trap is None and not any("is ambiguous" in one.message for one in located):
            assert right and not reading.faults, seed
