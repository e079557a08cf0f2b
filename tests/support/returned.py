"""Marks up a report as a participant would: with python-docx and pypdf, which share no code with kcreport's readers."""

import copy
import io

import docx
import pdfplumber
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.text.run import Run
from pypdf import PdfWriter
from pypdf.generic import ArrayObject, DictionaryObject, FloatObject, NameObject, TextStringObject


class WordReview:
    def __init__(self, content, author):
        self.document, self.author = docx.Document(io.BytesIO(content)), author

    def _run(self, words):
        """The first run that holds the words is cut, so that they have one of their own."""
        runs = (Run(element, self.document) for element in self.document.element.body.iter(qn("w:r")))
        run = next(run for run in runs if words in run.text)
        before, _, after = run.text.partition(words)
        for text, add in ((before, run.element.addprevious), (after, run.element.addnext)):
            if text:
                other = copy.deepcopy(run.element)
                add(other)
                other.text = text
        run.text = words
        return run

    def _tracked(self, tag):
        number = len(self.document.element.xpath("//w:ins|//w:del")) + 9000
        return OxmlElement(tag, {qn("w:id"): str(number), qn("w:author"): self.author})

    def comment(self, words, text):
        self.document.add_comment(self._run(words), text, self.author)
        return self

    def replace(self, words, new):
        run = self._run(words).element
        if new:
            inserted, other = self._tracked("w:ins"), copy.deepcopy(run)
            other.text = new
            inserted.append(other)
            run.addnext(inserted)
        deleted = self._tracked("w:del")
        run.addprevious(deleted)
        deleted.append(run)
        run.find(qn("w:t")).tag = qn("w:delText")
        return self

    def saved(self):
        file = io.BytesIO()
        self.document.save(file)
        return file.getvalue()


class PdfReview:
    def __init__(self, content, author):
        self.content, self.author, self.writer = content, author, PdfWriter(clone_from=io.BytesIO(content))

    def mark(self, kind, words, text="", **more):
        """On the last place that has the words. Returns the annotation, for a reply to point at."""
        with pdfplumber.open(io.BytesIO(self.content)) as pdf:
            pages = (page for page in reversed(pdf.pages) if page.search(words, regex=False, x_tolerance=1))
            page = next(pages)
            box = page.search(words, regex=False, x_tolerance=1)[-1]
        left, right, top, bottom = box["x0"], box["x1"], page.height - box["top"] + 1, page.height - box["bottom"] - 1
        keys = {
            "Type": NameObject("/Annot"),
            "Subtype": NameObject(f"/{kind}"),
            "T": TextStringObject(self.author),
            "Contents": TextStringObject(text),
            "Rect": ArrayObject(map(FloatObject, (left, bottom, right, top))),
            "QuadPoints": ArrayObject(map(FloatObject, (left, top, right, top, left, bottom, right, bottom))),
        }
        annotation = DictionaryObject({NameObject(f"/{key}"): value for key, value in (keys | more).items()})
        return self.writer.add_annotation(page.page_number - 1, annotation).indirect_reference

    def saved(self):
        file = io.BytesIO()
        self.writer.write(file)
        return file.getvalue()
