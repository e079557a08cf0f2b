"""The consensus methods against NIST's manuals and programs, metafor and metRology, from a folder to data/.

The tables of expected values are not in the repository. Where they are not at hand, their tests are not made.
"""

import csv
from pathlib import Path

import pytest
from pytest import approx

from tests.support.consensus import K25, data_of

TABLES = Path(__file__).parents[4] / "shared" / "consensus"

BAYES = 'method = "hierarchical-bayes"'
BOOTSTRAP = 'method = "dersimonian-laird"\nbootstrap = true\ntrials = 200000'
PROCEDURES = {
    "DL": 'method = "dersimonian-laird"',
    "ML": 'method = "maximum-likelihood"',
    "REML": 'method = "reml"',
    "algorithm_A": 'method = "algorithm-a"',
    "ndt_HGG": f'{BAYES}\nprior = "decision-tree"',
    "ndt_HLG": f'{BAYES}\nprior = "decision-tree"\neffects = "laplace"',
    "ndt_WM": 'method = "weighted-median"\ntrials = 100000',
    "nicob_DL_boot": BOOTSTRAP,
    "nicob_KH": 'method = "dersimonian-laird"\nknapp_hartung = true',
    "nicob_bayes": BAYES,
    "nicob_pool": 'method = "linear-pool"',
    "tests": "",
}
COLUMNS = {"mu": "value", "x_star": "value", "u_mu": "u", "s_star": "s", "tau_median": "tau", "U95": "U"}
TESTS = {"Q": "homogeneity", "shapiro": "shape", "MGG": "symmetry"}


@pytest.mark.parametrize(
    ("procedure", "published"),
    [
        # Exhibit 7 of that manual. Its figures come from a few thousand draws.
        ("nicob_DL_boot", (33.6, 0.77, 32.0, 35.2)),
        ("nicob_bayes", (33.6, 0.79, 32.0, 35.2)),
        ("nicob_pool", (33.6, 1.55, 31.4, 36.3)),
    ],
)
def test_k25_as_the_consensus_builder_publishes_it(tmp_path, procedure, published):
    found = data_of(tmp_path, K25, PROCEDURES[procedure]).reference
    value, u, low, high = published
    assert float(found["value"]) == approx(value, abs=0.05 + 0.07 * u)
    assert float(found["u"]) == approx(u, rel=0.08)
    assert (float(found["low"]), float(found["high"])) == approx((low, high), abs=0.05 + 0.2 * u)


def test_k25_as_the_decision_tree_publishes_it(tmp_path):
    """Section 4.3 of its manual (2024)."""
    found = data_of(tmp_path, K25, PROCEDURES["ndt_HGG"])
    assert [round(float(found.reference[column]), 2) for column in ("value", "u", "tau")] == [33.62, 0.55, 1.48]
    assert found.point.advice.procedure == "gauss-gauss"
    assert found.point.advice.is_followed_by(found.point.method)


def computed(row, found):
    quantity, lab = row["quantity"].removesuffix("_loo"), row["lab"]
    if row["procedure"] == "tests":
        test = getattr(found.point.advice, TESTS[quantity.split("_")[0]])
        return test.p if quantity.endswith("_p") else test.statistic
    if quantity == "pair_U95":
        return float(found.pairs[tuple(lab.split("|"))]["U"])
    if lab:
        doe = found.doe[lab]
        return float(doe.get(quantity.replace("U95", "U")) or doe["U"])
    if row["procedure"].startswith("ndt_H") and quantity in ("low", "high"):
        # The Decision Tree centres its interval on the value.
        return float(found.reference["value"]) + float(found.reference["U"]) * (1 if quantity == "high" else -1)
    return float(found.reference[COLUMNS.get(quantity, quantity)])


def table(name):
    return (TABLES / f"{name}.csv").read_text(encoding="utf-8")


if (TABLES / "expected.csv").is_file():
    EXPECTED = {}
    for row in csv.DictReader(table("expected").splitlines()):
        EXPECTED.setdefault((row["dataset"], row["procedure"], row["quantity"].endswith("_loo")), []).append(row)

    @pytest.mark.parametrize(("dataset", "procedure", "leave_one_out"), EXPECTED)
    def test_every_expected_value(tmp_path, dataset, procedure, leave_one_out):
        header, *lines = table(dataset).splitlines()
        # Algorithm A uses no uncertainties, so its tables have none.
        results = table(dataset) if ",u" in header else "\n".join([f"{header},u", *(f"{line},1" for line in lines)])
        found = data_of(tmp_path, results, PROCEDURES[procedure] + "\nleave_one_out = true" * leave_one_out)
        rows = EXPECTED[dataset, procedure, leave_one_out]
        gaps = [(row, computed(row, found) - float(row["value"])) for row in rows]
        assert [(row, gap) for row, gap in gaps if not abs(gap) <= float(row["tolerance"])] == []

    @pytest.mark.parametrize(
        ("dataset", "procedure"),
        [("rf_power", "adaptive-weighted-average"), *((one, "gauss-gauss") for one in ("kudzu", "solder", "co60"))],
    )
    def test_where_the_tree_leads(tmp_path, dataset, procedure):
        assert data_of(tmp_path, table(dataset), "").point.advice.procedure == procedure

    def test_the_expansion_of_codata(tmp_path):
        """CODATA 2022 widens the uncertainties of G by 3.9, and finds 6.674 30(15) with χ² = 12.9."""
        correlations = "".join(
            f'[[correlation]]\nlabs = ["{row["lab_1"]}", "{row["lab_2"]}"]\nr = {row["r"]}\n'
            for row in csv.DictReader(table("codata_g_correlations").splitlines())
        )
        found = data_of(tmp_path, table("codata_g"), f"expand = 3.9\n{correlations}")
        assert [round(float(found.reference[column]), 5) for column in ("value", "u")] == [6.6743, 0.00015]
        assert round(found.point.rounds[0].chi2, 1) == 12.9
