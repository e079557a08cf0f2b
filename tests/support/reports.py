"""Reads the numbers back out of a finished report."""

import csv
import re
from decimal import Decimal

import lxml.html

from kcreport.resources import SAMPLES

NUMBER = re.compile(r"−?\d+(?:[.,]\d+)?")


def number(text):
    return Decimal(NUMBER.search(text.replace("\u202f", ""))[0].replace("−", "-").replace(",", "."))


def published(sample, name):
    with (SAMPLES / sample / "published" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def words(element):
    return element.text_content().replace("\u00a0", " ").strip()


class Html:
    def __init__(self, data):
        self.root = lxml.html.fromstring(data.decode())
        for hidden in self.root.xpath("//style|//script"):
            hidden.drop_tree()
        self.text = re.sub(r"[ \n]+", " ", words(self.root))
        self.labels = self.root.xpath("//figure/@id")

    def rows(self, label):
        return [[words(cell) for cell in row] for row in self.root.get_element_by_id(label).xpath(".//tbody/tr")]

    def headings(self, label):
        """The group headings, if there are any, then the column headings."""
        return [[words(cell) for cell in row] for row in self.root.get_element_by_id(label).xpath(".//thead/tr")]

    def groups(self, label):
        return [words(cell) for cell in self.root.get_element_by_id(label).xpath(".//th[@scope='colgroup']")]

    def caption(self, label):
        return words(self.root.get_element_by_id(label).find("figcaption"))

    def whole(self, label):
        return words(self.root.get_element_by_id(label))
