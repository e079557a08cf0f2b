"""Tables computed from unrounded results and then rounded must pass against the rounded results."""

import csv
import io
import random

import pytest

from kcreport.audit import audit_tables
from kcreport.folder import Folder
from tests.support.exchange import LINKED, PLAIN, data_of, rows_of
from tests.support.folders import write_folder

LABS = ("Lab A", "Lab B", "Lab C", "Lab D", "Lab E")
POINTS = range(0, 1200, 100)
NUMBERS = ("value", "d", "u", "U", "En", "d_low", "d_high", "d_rel", "U_rel")


def method(name, more=""):
    return f'[reference]\nmethod = "{name}"\nsensitivity = false\n{more}\n'


CASES = {
    "weighted mean": PLAIN + '[stability]\nfile = "stability.csv"\n[relative]\nunit = "%"',
    "drop largest": PLAIN + 'outliers = "drop-largest"',
    "consistent subset": PLAIN + 'outliers = "largest-consistent-subset"',
    "median": method("median"),
    "mean": method("mean"),
    "DerSimonian-Laird": method("dersimonian-laird"),
    "power-moderated": method("power-moderated-mean"),
    "cut-off": method("cutoff-weighted-mean"),
    "Monte Carlo": method("monte-carlo-median", "trials = 20000\nseed = SEED"),
    "shortest interval": method("monte-carlo-median", 'trials = 20000\nseed = SEED\ninterval = "shortest"'),
    "link": LINKED,
    "zero": PLAIN + "[zero]\nat = { pressure = 0 }",
    "pilot's runs": PLAIN + '[pilot_runs]\nenter = "median"\n[stability]\nmethod = "pilot-range"',
}


def folder_of(path, settings, seed, decimals):
    """The same numbers for the same seed. At three decimals they are coarse, with many ties."""
    generator = random.Random(seed)

    def measured(centre):
        u = generator.uniform(0.002, 0.009)
        return f"{generator.gauss(centre, 1.3 * u):.{decimals}f},{u:.{decimals}f}"

    runs = [(lab, "") for lab in LABS] if "pilot" not in settings else [(lab, "1") for lab in LABS] + [("Lab A", "2")]
    results = [f"{lab},{run},{at},{measured(1)}" for lab, run in runs for at in POINTS]
    parent = [f"{lab},{at},{measured(0)}" for lab in ("Lab A", "Lab P") for at in POINTS]
    stability = [f"{at},{generator.uniform(0, 0.004):.{decimals}f}" for at in POINTS]
    files = {
        "parent.csv": "\n".join(["lab,pressure,d,u", *parent]),
        "stability.csv": "\n".join(["pressure,u_stab", *stability]),
    }
    settings = settings.replace("SEED", str(decimals))
    return write_folder(path, settings, "\n".join(["lab,run,pressure,value,u", *results]), files)


def printed(content, edit=lambda row: row):
    """Rounded finely, so that the outputs' own rounding excuses little."""
    rows = [
        edit({name: f"{float(cell):.5f}" if name in NUMBERS else cell for name, cell in row.items()})
        for row in rows_of(content)
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, [name for name in rows[0] if name not in ("x", "u_x")], extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def audited(tmp_path, case, seed, decimals, edit=lambda row: row):
    paths = []
    for name, content in data_of(folder_of(tmp_path / "exact", CASES[case], seed, 12)).items():
        paths.append(tmp_path / name.removeprefix("data/"))
        paths[-1].write_bytes(printed(content, edit))
    return audit_tables(Folder(folder_of(tmp_path / "rounded", CASES[case], seed, decimals)), paths)


@pytest.mark.parametrize("case", CASES)
def test_rounding_raises_no_false_alarm(tmp_path, case):
    audit = audited(tmp_path, case, seed=1, decimals=3)
    assert sum(table.cells for table in audit.tables) > 900
    assert audit.findings == ()


@pytest.mark.parametrize("case", ["weighted mean", "median", "link"])
def test_a_slip_of_three_units_in_the_last_digit_of_the_inputs_is_found(tmp_path, case):
    def slip(row):
        wrong = (row.get("lab_i"), row.get("lab_j")) == ("Lab B", "Lab C")
        return row | {"d": f"{float(row['d']) + 0.0003:.5f}"} if wrong else row

    findings = audited(tmp_path, case, seed=2, decimals=4, edit=slip).findings
    assert [finding.cell.column.header for finding in findings] == ["d"] * len(POINTS)
    # Half a unit for each of the two results, a tenth on top, and the printed cell's own half unit.
    assert [finding.allowance for finding in findings] == pytest.approx([1.1e-4 + 5e-6] * len(POINTS), rel=1e-3)
