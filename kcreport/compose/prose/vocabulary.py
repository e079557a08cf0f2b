"""The names that prose can use for the comparison and its evaluation. docs/writing.md describes each."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import TypeVar

from kcreport.compose.findings import findings, is_judged
from kcreport.compose.generated.marks import en_text
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.generated.scale import Scale
from kcreport.compose.prose.lookup import NameLookup, PointValues, joint_points, selected_point, selected_points
from kcreport.compose.prose.quantities import OwnNumbers, QuantityPrinter, with_unit
from kcreport.compose.prose.values import NamedValues, Narrowable, NumberStyle, PrintedLab, PrintedNumber
from kcreport.compose.translator import unit_text
from kcreport.diagnostics import did_you_mean, fault
from kcreport.model.evaluation import Equivalence, Pair, PointEvaluation
from kcreport.model.measurands import measurand_at
from kcreport.model.points import Entry, Point
from kcreport.numbers import EXACT
from kcreport.settings.measurand import Measurand
from kcreport.settings.report import TableKind

_Found = TypeVar("_Found")


class Vocabulary:
    def __init__(self, data: ReportData, aliases: Mapping[Entry, Entry]) -> None:
        self._comparison, self._settings, self._translator = data.comparison, data.settings, data.translator
        self.names = NameLookup(data.comparison, data.evaluation, aliases)
        self._main = data
        self._variants = {name: _of_variant(data, name) for name, _ in data.evaluation.variants}

    def words(self) -> dict[str, object]:
        own, settings = OwnNumbers(self._translator), self._settings
        about = {
            "id": settings.id,
            "title": settings.title,
            "pilot": self._pilot,
            "measurand": lambda: self._only_measurand().name,
            "unit": lambda: unit_text(self._only_measurand().unit),
            "measurands": [_measurand(data.settings.measurand) for data in self._main.measurands],
            "k": settings.coverage_factor,
        }
        functions = (self.reference, self.result, self.doe, self.pair, self.link, self.stability, self.chi2)
        return {function.__name__: function for function in (*functions, own.number, own.quantity)} | {
            "comparison": NamedValues("comparison", about),
            "stage": settings.report.stage,
            "anonymous": self._comparison.anonymous,
            "labs": self.names.labs(self.names.with_results),
            "points": [self._point(at.point) for at in self._main.points if not at.joint],
            "findings": Narrowable(self.findings),
        }

    def reference(self, lab: object = None, *, run: object = None, variant: object = None, **at: object) -> NamedValues:
        if isinstance(lab, int | Decimal):
            raise fault(None, "reference() is given too many values without a name", "name the axis, as in p=100")
        data, here = self._where(variant, at)
        found = here.reference
        if here.has_own_artefacts:
            _check_shown(here)
            if lab is None:
                raise fault(None, "each participant has its own reference value here", 'name one: reference("Lab A")')
            own = {seen.entry: seen.reference for seen in here.observations if seen.reference}
            found = own[self.names.entry(lab, run, own, "reference value")]
        elif lab is not None:
            raise fault(None, "all the laboratories have one reference value here", "name only the axes, as in p=100")
        x = _given(found, "reference value")
        return self._in(data, data.values("reference"), here).record("the reference value", x.value, x.u, x.U)

    def result(self, lab: object, *, run: object = None, variant: object = None, **at: object) -> NamedValues:
        data, here = self._where(variant, at)
        _check_shown(here)
        found = {seen.entry: seen.x for seen in here.observations}
        compared = [seen.entry for seen in here.observations if seen.role == "compared"]
        among = compared if run is None and self.names.entries(lab, None, compared) else found
        x = found[self.names.entry(lab, run, among, "result")]
        kind: TableKind = "results" if "results" in data.settings.numbers.decimals else "doe"
        return self._in(data, data.values(kind), here).record("the result", x.value, x.u, x.U)

    def doe(
        self, lab: object, *, run: object = None, comparison: object = None, variant: object = None, **at: object
    ) -> NamedValues:
        data, here = self._where(variant, at, "doe")
        found = {doe.entry: doe for doe in here.doe}
        doe = found[self.names.entry(lab, run, found, "degree of equivalence", comparison)]
        return self._difference("the degree of equivalence", data, here, doe)

    def pair(
        self,
        lab: object,
        other: object,
        *,
        run: object = None,
        other_run: object = None,
        comparison: object = None,
        other_comparison: object = None,
        variant: object = None,
        **at: object,
    ) -> NamedValues:
        data, here = self._where(variant, at, "pairs")
        pairs = {(pair.i, pair.j): pair for pair in here.pairs}
        entries = dict.fromkeys(entry for both in pairs for entry in both)
        i = self.names.entry(lab, run, entries, "pair", comparison)
        j = self.names.entry(other, other_run, entries, "pair", other_comparison)
        return self._difference("the pair", data, here, _given(pairs.get((i, j)), "such pair"))

    def link(self, *, variant: object = None, **at: object) -> NamedValues:
        data, here = self._where(variant, at)
        x = _given(here.link, "link").link
        return self._in(data, data.absolute("link"), here).record("the link", x.value, x.u, x.U)

    def stability(self, *, variant: object = None, **at: object) -> PrintedNumber:
        data, here = self._where(variant, at)
        return self._in(data, data.absolute("stability"), here).uncertainty(_given(here.stability, "stability term").u)

    def chi2(self, *, variant: object = None, **at: object) -> NamedValues:
        """The first round, before any result is dropped."""
        test = _given(next(iter(self._where(variant, at, "rounds")[1].rounds), None), "χ² test")
        fixed = self._translator.numbers.fixed
        value = with_unit(test.chi2, fixed(test.chi2, 2))
        fields = {
            "value": value,
            "limit": with_unit(test.critical, fixed(test.critical, 2)),
            "dof": test.dof,
            "p": with_unit(test.p, fixed(test.p, 3) if test.p >= 0.0005 else f"<{fixed(0.001, 3)}"),
            "passed": test.passed,
        }
        return NamedValues("the χ² test", fields, (value.look.digits,))

    def findings(self, lab: object = None, *, run: object = None, variant: object = None, **at: object) -> NamedValues:
        data = self._data(variant)
        points = selected_points(data.evaluation, at)
        points += joint_points(data.evaluation, points)
        if lab is not None:
            own = (entry for entry in data.evaluation.entries if not entry.comparison)
            entries = self.names.entries(lab, run, own)
            points = [_only(here, entries) for here in points]
        elif run is not None:
            raise fault(None, "a run needs its laboratory")
        found = findings(points)
        failing = {doe.entry for _, doe in found.disagreeing}
        judged = data.entries(doe.entry for here in points for doe in here.doe if is_judged(here, doe))
        disagreeing = self.names.labs(entry.lab for entry in judged if entry in failing)
        fields = {
            "results": found.results,
            "agreeing": found.agreeing,
            "disagreeing": len(found.disagreeing),
            "share": lambda: self._share(found.agreeing, found.results),
            # Of no results at all it would be true, and mislead.
            "all_agree": bool(found.results and not found.disagreeing),
            "disagreeing_labs": disagreeing,
            "agreeing_labs": self.names.labs(entry.lab for entry in judged if entry.lab not in found.disagreeing_labs),
            "disagreeing_points": lambda: list(
                map(self._point, dict.fromkeys(point for point, _ in found.disagreeing))
            ),
            "pairs": found.pairs,
            "agreeing_pairs": found.agreeing_pairs,
            "all_pairs_agree": bool(found.pairs and not found.disagreeing_pairs),
            "inconsistent_points": lambda: list(map(self._point, found.inconsistent)),
        }
        return NamedValues("findings", fields)

    def _share(self, part: int, whole: int) -> PrintedNumber:
        share = EXACT.divide(100 * part, _given(whole or None, "result"))
        digits = self._translator.percent(part, whole).removesuffix("%").rstrip()
        return with_unit(share, digits, "%")

    def _only_measurand(self) -> Measurand:
        if len(self._main.measurands) > 1:
            raise fault(
                None, "this comparison has several measurands", "choose one, as in comparison.measurands[0].unit"
            )
        return self._main.measurands[0].settings.measurand

    def _pilot(self) -> PrintedLab:
        if self._comparison.anonymous:
            hint = "put the sentence between {% if not anonymous %} and {% endif %}"
            raise fault(None, "an anonymous report does not say which laboratory is the pilot", hint)
        return self.names.lab(_given(self._settings.pilot or None, "pilot"))

    def _point(self, point: Point) -> PointValues:
        translator = self._translator
        axes = [(axis, text) for axis, text in zip(self._main.axes, point, strict=True) if text]
        fields = {
            axis.column: with_unit(Decimal(text), translator.coordinate(axis, text), axis.unit)
            if axis.numeric
            else text
            for axis, text in axes
        }
        record = PointValues("the point", fields, (translator.point(point),))
        record.selects = {axis.column: text for axis, text in axes}
        return record

    def _difference(self, name: str, data: ReportData, here: PointEvaluation, found: Equivalence | Pair) -> NamedValues:
        kind: TableKind = "pairwise" if isinstance(found, Pair) else "doe"
        u = found.U / float(self._settings.coverage_factor) if found.u is None else found.u

        def part(scale: Scale) -> tuple[dict[str, object], NamedValues]:
            quantities = self._in(data, scale, here)
            fields = quantities.fields("d", found.d, u, found.U)
            return fields, NamedValues(name, fields, quantities.stated(found.d, u, found.U))

        def relative() -> NamedValues:
            return part(_given(next((scale for scale in scales if scale.relative), None), "relative value"))[1]

        scales = [scale for scale in data.differences(kind) if scale.covers(here.point)] or [data.absolute(kind)]
        En = PrintedNumber(found.En, NumberStyle(en_text(data, found.En, found.agrees)))
        fields = part(data.absolute(kind))[0] | {"En": En, "agrees": found.agrees, "relative": relative}
        return NamedValues(name, fields, part(scales[0])[1].text)

    def _in(self, data: ReportData, scale: Scale, here: PointEvaluation) -> QuantityPrinter:
        return QuantityPrinter(scale, here.point, concise=data.settings.numbers.notation == "concise")

    def _where(self, variant: object, at: Mapping[str, object], field: str = "") -> tuple[ReportData, PointEvaluation]:
        data = self._data(variant)
        part, here = measurand_at(data.comparison, selected_point(data.evaluation, at, field))
        if part is data.comparison:
            return data, here
        own = next(one for one in self._main.measurands if one.comparison is part)
        return own if variant is None else _of_variant(own, str(variant)), here

    def _data(self, variant: object) -> ReportData:
        if variant is None:
            return self._main
        if str(variant) not in self._variants:
            raise fault(None, f'unknown variant "{variant}"', did_you_mean(str(variant), self._variants))
        return self._variants[str(variant)]


def _check_shown(here: PointEvaluation) -> None:
    if any(seen.withheld for seen in here.observations):
        hint = "use doe(), or put the sentence between {% if not anonymous %} and {% endif %}"
        what = "the artefacts" if here.has_own_artefacts else "dates or loops"
        raise fault(None, f"this anonymous draft gives no results, as {what} would follow from them", hint)


def _of_variant(data: ReportData, name: str) -> ReportData:
    return ReportData(data.comparison, dict(data.evaluation.variants)[name], data.translator, name)


def _measurand(measurand: Measurand) -> NamedValues:
    return NamedValues("the measurand", {"name": measurand.name, "unit": unit_text(measurand.unit)}, (measurand.name,))


def _only(here: PointEvaluation, entries: list[Entry]) -> PointEvaluation:
    return replace(
        here,
        doe=tuple(doe for doe in here.doe if doe.entry in entries),
        pairs=tuple(pair for pair in here.pairs if pair.i in entries or pair.j in entries),
    )


def _given(value: _Found | None, what: str) -> _Found:
    if value is None:
        raise fault(None, f"there is no {what} here")
    return value
