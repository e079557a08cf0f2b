"""The samples against every table of their published reports. Where a report departs from its data, a test says so."""

import csv
from dataclasses import replace
from decimal import Decimal
from functools import cache

import pytest
from pytest import approx

from kcreport.changes import apply_changes
from kcreport.evaluation import evaluate
from kcreport.evaluation.relative import divisor
from kcreport.folder import Folder
from kcreport.model.points import Entry
from kcreport.read import read_comparison
from kcreport.resources import SAMPLES

pytestmark = pytest.mark.xdist_group("published-tables")


class Sample:
    def __init__(self, name):
        self.folder = SAMPLES / name
        self.comparison = apply_changes(read_comparison(Folder(self.folder)))
        self.evaluation = evaluate(self.comparison)

    def table(self, name, count, evaluation=None):
        """Each published row, with the evaluation of its point."""
        with (self.folder / "published" / f"{name}.csv").open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        assert len(rows) == count
        points = {at.point: at for at in (evaluation or self.evaluation).points}
        return [(row, points[tuple(row[axis.column] for axis in self.comparison.axes)]) for row in rows]

    def relative(self, at, found):
        by = float(divisor(self.comparison, at))
        return found.d / by, found.U / by


sample = cache(Sample)


def doe(at, row, comparison=""):
    return next(one for one in at.doe if one.entry == Entry(row["lab"], row.get("run", ""), comparison))


def near(printed, tolerance):
    return approx(float(printed), abs=tolerance)


@pytest.mark.parametrize("name", ["euramet-m-p-s9", "euromet-389", "euramet-m-ff-s9", "apmp-m-p-k9"])
def test_no_warnings(name):
    assert sample(name).evaluation.warnings == ()


class TestNegativeGaugePressure:
    @pytest.fixture
    def s9(self):
        return sample("euramet-m-p-s9")

    def test_reference_values(self, s9):
        for row, at in s9.table("reference", 12):
            assert (float(at.reference.value), at.reference.u) == (near(row["value"], 0.0015), near(row["u"], 0.0015))

    def test_degrees_of_equivalence(self, s9):
        for row, at in s9.table("doe", 168):
            assert doe(at, row).d == near(row["d"], 0.0015), row
            assert approx(float(row["U"]), abs=0.003, rel=0.03) == doe(at, row).U, row

    def test_five_results_disagree(self, s9):
        found = {(one.entry.lab, *at.point) for at in s9.evaluation.points for one in at.doe if not one.agrees}
        mccaa = {("MCCAA", pressure, way) for pressure in ("-800", "-950") for way in ("down", "up")}
        assert found == {("METROSERT", "-600", "down"), *mccaa}

    def test_the_weighted_mean_fails(self, s9):
        assert not next(at for at in s9.evaluation.points if at.point == ("-950", "down")).rounds[0].passed

    def test_pairs_hold_the_stability_term_and_one_misprint(self, s9):
        pairs = {(at.point, one.i.lab, one.j.lab): one for at in s9.evaluation.points for one in at.pairs}
        departures = []
        for row, at in s9.table("pairwise", 2184):
            pair = pairs.pop((at.point, row["lab_i"], row["lab_j"]))
            assert pair.d == near(row["d"], 0.0015), row
            if near(row["U"], 0.0015) != pair.U:
                departures.append((row["lab_i"], row["lab_j"], at.point, row["U"], round(pair.U, 3)))
        assert departures == [("CMI", "FSB-LPM", ("-800", "up"), "1.494", 0.223)]
        assert not pairs

    def test_departure_the_usual_median_is_lower(self, s9):
        settings = s9.comparison.settings
        usual = settings.reference.model_copy(update={"middle": "mean", "sensitivity": False})
        other = evaluate(
            replace(s9.comparison, settings=settings.model_copy(update={"reference": usual})), trials=50_000
        )
        lower = [a.reference.value - b.reference.value for a, b in zip(s9.evaluation.points, other.points, strict=True)]
        assert min(lower) > 0
        assert round(max(lower), 3) <= Decimal("0.004")
        assert max(lower) > Decimal("0.0015")


class TestEffectiveArea:
    DEPARTURES = (("20",), ("30",), ("40",))

    @pytest.fixture
    def area(self):
        return sample("euromet-389")

    def test_reference_values(self, area):
        for row, at in area.table("reference", 10):
            assert float(at.reference.value) == near(row["value"], 1.5e-6)
            assert (near(row["U"], 1.5e-6) == at.reference.U) == (at.point not in self.DEPARTURES)

    def test_departure_of_the_uncertainty_at_three_pressures(self, area):
        found = [round(at.reference.U * 1e6) for at in area.evaluation.points if at.point in self.DEPARTURES]
        assert found == [79, 81, 94]

    def test_relative_degrees_of_equivalence(self, area):
        for row, at in area.table("doe", 140):
            d, U = area.relative(at, doe(at, row))
            assert d == near(row["d_ppm"], 0.15), row
            if at.point not in self.DEPARTURES:
                assert near(row["U_ppm"], 0.15) == U, row

    def test_departure_of_the_degrees_of_equivalence_at_those_pressures(self, area):
        rows = [(row, at) for row, at in area.table("doe", 140) if at.point in self.DEPARTURES]
        excess = [float(row["U_ppm"]) - area.relative(at, doe(at, row))[1] for row, at in rows]
        assert min(excess) > -0.15
        assert round(max(excess), 1) == 0.7

    def test_appendix_from_the_fits(self, area):
        for row, at in area.table("doe_from_model", 140, dict(area.evaluation.variants)["model"]):
            assert area.relative(at, doe(at, row)) == (near(row["d_ppm"], 0.6), near(row["U_ppm"], 1.1)), row

    def test_all_agree(self, area):
        assert all(one.agrees for at in area.evaluation.points for one in (*at.doe, *at.pairs))


class TestAirSpeed:
    MISCOPIED = {("SWEMA", "0.05"): 0.7852, ("EE75", "0.1"): 1.1424}  # noqa: RUF012

    @pytest.fixture
    def air(self):
        return sample("euramet-m-ff-s9")

    def test_pilot_median(self, air):
        for row, at in air.table("pilot_median", 15):
            x = next(one.x for one in at.observations if one.entry == Entry("BEV/E+E", "median"))
            assert (float(x.value), x.U) == (near(row["value"], 0.0002), near(row["U"], 0.0002)), row

    def test_drift(self, air):
        for row, at in air.table("drift", 15):
            assert at.stability.u == near(row["u_drift"], 0.0001), row

    def test_first_round_of_chi_squared(self, air):
        for row, at in air.table("chi_squared_round_1", 15):
            test = at.rounds[0]
            assert (len(test.terms), test.passed) == (int(row["n"]), row["passed"] == "yes"), row
            assert test.critical == near(row["critical"], 0.00005)
            assert test.chi2 == near(row["chi2"], self.rounding_of_chi_squared(at)), row

    @staticmethod
    def rounding_of_chi_squared(at):
        """The most that half a unit in the last digit of each value and uncertainty can move χ², to first order."""
        half = 0.00005 if at.point[0] == "SWEMA" else 0.0005
        u = {one.entry: one.x.u for one in at.observations}
        return sum(2 * (term**0.5 + term) * half / u[entry] for entry, term in at.rounds[0].terms)

    def test_dropped(self, air):
        dropped = {
            at.point: [entry.lab for test in at.rounds for entry in test.dropped] for at in air.evaluation.points
        }
        assert {point: labs for point, labs in dropped.items() if labs} == {
            **{("SWEMA", speed): ["LNE-CETIAT"] for speed in ("0.05", "0.7", "1")},
            ("SWEMA", "0.3"): ["METAS"],
            ("EE75", "0.1"): ["BEV/E+E"],
            ("EE75", "0.15"): ["LEI"],
            ("EE75", "1"): ["METAS"],
        }

    def test_reference_values(self, air):
        for row, at in air.table("reference", 15):
            expected = near(row["value"], 0.0002 if row["artefact"] == "SWEMA" else 0.0004)
            assert (float(at.reference.value) == expected) == (at.point not in self.MISCOPIED), row
            if row["artefact"] == "SWEMA":
                assert (near(row["U"], 0.0002) == at.reference.U) == (at.point not in self.MISCOPIED), row

    def test_departure_of_two_reference_values(self, air):
        found = {at.point: float(at.reference.value) for at in air.evaluation.points if at.point in self.MISCOPIED}
        assert found == approx(self.MISCOPIED, abs=0.00005)

    def test_departure_of_every_uncertainty_of_the_ee75(self, air):
        for row, at in air.table("reference", 15):
            if row["artefact"] == "EE75":
                assert near(row["U"], 0.0004) != at.reference.U, row

    def test_one_laboratory_gives_no_reference_value(self, air):
        assert [(at.point, at.doe) for at in air.evaluation.points if not at.reference] == [(("EE75", "0.05"), ())]

    def test_degrees_of_equivalence_and_the_rows_that_depart(self, air):
        sound = {("METAS", ""), ("DTI", ""), ("LEI", ""), ("INRIM", "T"), ("LNE-CETIAT", "horizontal")}
        departing = set()
        for row, at in air.table("doe_unsigned", 66):
            found = doe(at, row)
            if (abs(found.d), found.U) != (near(row["abs_d"], 0.0002), near(row["U"], 0.0002)):
                assert found.entry[:2] not in sound or row["speed"] == "0.05", row
                departing.add(found.entry[:2] if row["speed"] != "0.05" else "0.05")
        others = {("BEV/E+E", "median"), ("PTB", ""), ("INRIM", "R")}
        assert departing == {"0.05", *others, ("LNE-CETIAT", "vertical up"), ("LNE-CETIAT", "vertical down")}

    def test_disturbed(self, air):
        marked = {
            (at.point[0], *one.entry[:2]) for at in air.evaluation.points for one in at.observations if one.disturbed
        }
        runs = [("INRIM", "T"), ("INRIM", "R"), ("LNE-CETIAT", "horizontal 2"), ("LNE-CETIAT", "vertical down")]
        assert marked == {("EE75", *run) for run in runs}


class TestAbsolutePressure:
    @pytest.fixture
    def k9(self):
        return sample("apmp-m-p-k9")

    def test_budget(self, k9):
        for row, at in k9.table("transfer_standard", 7):
            printed = [near(row[f"u_{name}"], 0.011) for name in ("temperature", "time", "travel", "leak", "total")]
            assert [*(u for _, u in at.stability.components), at.stability.u] == printed
            # Two digits are printed.
            assert at.stability.u / float(divisor(k9.comparison, at)) == approx(float(row["u_total_ppm"]), rel=0.034)

    def test_link(self, k9):
        for row, at in k9.table("link", 7):
            columns = {"cc_mean": at.link.parent_mean, "rmo_mean": at.link.here_mean, "value": at.link.link}
            if at.point == ("70",):
                # Printed as −0.24, which the parent's rounded figures do not give.
                expected = (-0.33 / 0.49**2 - 0.19 / 0.44**2) / (1 / 0.49**2 + 1 / 0.44**2)
                assert float(columns.pop("cc_mean").value) == approx(expected)
            for column, found in columns.items():
                u = row["u" if column == "value" else f"u_{column}"]
                assert (float(found.value), found.u) == (near(row[column], 0.011), near(u, 0.011)), (row, column)
            assert at.link.check.passed

    def test_degrees_of_equivalence(self, k9):
        for row, at in k9.table("doe", 84):
            assert (doe(at, row).d, doe(at, row).u) == (near(row["d"], 0.011), near(row["u"], 0.08)), row
            assert doe(at, row).agrees

    def test_relative_degrees_of_equivalence(self, k9):
        """The tolerances in Pa, over the pressure; and the rounding of this table, with its two digits of U."""
        for row, at in k9.table("doe_relative", 84):
            d, U = k9.relative(at, doe(at, row))
            per_pascal = 1000 / float(row["pressure"])
            assert d == near(row["d_ppm"], 0.011 * per_pascal + 0.05), row
            assert near(row["U_ppm"], 2 * 0.08 * per_pascal + 0.5) == U, row


class TestVoltage:
    SIDES = {"BIPM": "BIPM.EM-K11.b", "EUROMET": ""}  # noqa: RUF012

    @pytest.fixture
    def k11(self):
        return sample("euromet-em-bipm-k11")

    def test_link(self, k11):
        link = k11.evaluation.points[0].link
        assert (float(link.link.value), link.link.U) == (near(-0.075, 0.001), near(0.283, 0.001))
        each = {lab.entry.lab: lab.difference for lab in link.labs}
        for row, _ in k11.table("link_per_lab", 4):
            found = each.pop(row["lab"])
            assert (float(found.value), found.U) == (near(row["link"], 0.001), near(row["U"], 0.001))
        assert not each

    def test_degrees_of_equivalence(self, k11):
        for row, at in k11.table("doe", 30):
            found = doe(at, row, self.SIDES[row["comparison"]])
            assert (found.d, found.U) == (near(row["d"], 0.011), near(row["U"], 0.011)), row

    def test_pairs(self, k11):
        pairs = {(one.i, one.j): one for one in k11.evaluation.points[0].pairs}
        assert len(pairs) == 870
        for row, _ in k11.table("pairwise", 843):
            i, j = (Entry(row[f"lab_{side}"], "", self.SIDES[row[f"comparison_{side}"]]) for side in "ij")
            tolerance = 0.012 if i.comparison or j.comparison else 0.04
            assert (pairs[i, j].d, pairs[i, j].U) == (near(row["d"], 0.02), near(row["U"], tolerance)), row
