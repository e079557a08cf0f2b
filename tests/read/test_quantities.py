from decimal import Decimal

import pytest

from tests.support.folders import SETTINGS
from tests.support.reading import ONE_POINT, read, refusal


def _folder(header, cells, setting, unit):
    base = SETTINGS.replace('unit = "hPa"', f'unit = "{unit}"', 1)
    return {"results": f"lab;pressure;{header}\nA;500;{cells}", "settings": f"[input]\n{setting}", "base": base}


@pytest.mark.parametrize(
    ("header", "cells", "setting", "unit", "value", "u"),
    [
        ("value;u", "20;±0.4", "", "V", "20", "0.4"),
        ("value;U;k", "20;0.4;2", "", "V", "20", "0.2"),
        ("value;U", "20;0.4", "k = 2", "V", "20", "0.2"),
        ("value;U;k", "20;0.4;4", "k = 2", "V", "20", "0.1"),
        ("value;U;k", "20;0.4;", "k = 2", "V", "20", "0.2"),
        ("value;U (k=2)", "20;0.4", "", "V", "20", "0.2"),
        ("value;U (k = 2,5) / mV", "20;500", "", "V", "20", "0.2"),
        ("value;U (95 %);k", "20;0.4;2", "", "V", "20", "0.2"),
        ("value;Uncertainty (k=2)", "20;0.4", "", "V", "20", "0.2"),
        ("value;Expanded uncertainty U;Coverage factor", "20;0.4;2", "", "V", "20", "0.2"),
        ("value;u;U;k", "20;0.2;0.44;2", "", "V", "20", "0.22"),
        ("x;value;u;U;k", "7;20;1;2;2", "", "V", "20", "1"),
        ("value;u;U", "20;0.2;0.4", "", "V", "20", "0.2"),
        ("value;u;U;k", "20;;0.4;2", "", "V", "20", "0.2"),
        ("Reading;Spread", "20;0.4", 'columns = { value = "reading", u = "Spread" }', "V", "20", "0.4"),
        ("value;U", "20;0.4", 'columns = { u = "U" }', "V", "20", "0.4"),
        ("value (mean);u / 10⁻³ V", "20;400", "", "V", "20", "0.4"),
        ("value (bar);U95 (mbar);k", "2;4;2", "", "hPa", "2000", "2"),
        ("value / cm²;u / mm2", "2;0.4", "", "mm²", "200", "0.4"),
        ("value;u (mK)", "20;4", "", "°C", "20", "0.004"),
        ("VALUE (HPA);u", "20;4", "", "hPa", "20", "4"),
        ("value [W/(m K)];u", "20;4", "", "W/(m·K)", "20", "4"),
        ("value;u ×10-3 V", "20;400", "", "V", "20", "0.4"),
        ("value;u rel ×10-3", "20;5", "", "V", "20", "0.1"),
        ("value;u / %", "-20;0.5", "", "V", "-20", "0.1"),
        ("value;u", "20;0,5 %", "", "V", "20", "0.1"),
        ("value;U_ppm;k", "20;5;2", "", "V", "20", "0.00005"),
        ("value;u (µV/V)", "20;5", "", "V", "20", "0.0001"),
        ("value;u / 10⁻⁶", "20;5", "", "V", "20", "0.0001"),
        ("value;u_rel", "20;1e-3", "", "V", "20", "0.02"),
        ("value;Relative standard uncertainty (%)", "2;5", "", "", "2", "0.1"),
        ("value;u", "20;5", 'relative = "1e-3"', "V", "20", "0.1"),
        ("value;u (%)", "0;1", 'relative_to = "pressure"', "Pa", "0", "500"),
        ("value;u (%)", "20;5", "", "%", "20", "5"),
        ("value;u", "20%;5%", "", "%", "20", "5"),
        ("value;u rel (%)", "20;5", "", "%", "20", "1"),
    ],
)
def test_each_way_to_state_an_uncertainty(tmp_path, header, cells, setting, unit, value, u):
    [result] = read(tmp_path, **_folder(header, cells, setting, unit)).results
    assert (result.value, result.u) == (Decimal(value), Decimal(u))


@pytest.mark.parametrize(
    ("header", "cells", "setting", "unit", "told"),
    [
        ("value;U", "20;0.4", "", "V", "results.csv:1, column U: U is an expanded uncertainty, and needs"),
        ("value;U (95 %)", "20;0.4", "", "V", "needs its coverage factor"),
        ("value;U;k", "20;0.4;", "", "V", "results.csv:2, column k: this U has no coverage factor"),
        ("value;U;k", "20;0.4;0", "", "V", '"0" is not a coverage factor'),
        ("value;U (k=2);k", "20;0.4;3", "", "V", "k is 3 here, but 2 in the header"),
        ("value;u;k", "20;0.4;2", "", "V", '"u" is a standard uncertainty, but k is 2'),
        ("value;u (k=2)", "20;0.4", "", "V", "is a standard uncertainty, but k is 2"),
        ("value;u", "20;0.4", "k = 2", "V", "input.k is set, but the results have standard uncertainties"),
        ("value;Uncertainty", "20;0.4", "", "V", "does not say whether it is standard (u) or expanded (U)"),
        ("value;u;U;k", "20;0.40;0.40;2", "", "V", "disagree by more than their rounding"),
        ("value;u", "20;0.000", "", "V", 'column u: the uncertainty "0.000" is zero'),
        ("value;u", "20;-1", "", "V", "is negative"),
        ("value;u", "20;-", "", "V", "a value but no uncertainty"),
        ("value;u", ";1", "", "V", "an uncertainty but no value"),
        ("value (psi);u", "20;1", "", "hPa", 'the header gives the unit "psi", but the measurand is in "hPa"'),
        ("value (Pa);u", "20;1", 'columns = { value = "value (Pa)" }', "V", 'the header gives the unit "Pa"'),
        ("dev (psi);u", "20;1", 'columns = { value = "dev" }', "hPa", 'the header gives the unit "psi"'),
        ("value;u × 10⁶", "20;1", 'columns = { u = "u × 10⁶" }', "V", "the header gives the unit"),
        ("value;u ×10-3", "20;1", "", "V", "may be a relative uncertainty, or a scaled absolute one"),
        ("value;u (x 10^-3)", "20;1", "", "V", "may be a relative uncertainty, or a scaled absolute one"),
        ("VALUE (MV);u", "20;1", "", "mV", 'the header gives the unit "MV"'),
        ("value (K);u", "20;1", "", "°C", 'the header gives the unit "K"'),
        ("value;u", "20%;1", "", "V", "is a percentage"),
        ("value;u (%)", "1;1", "", "", "may be absolute or relative"),
        ("value;u (ppm)", "1;1%", "", "V", "do not agree on the unit"),
        ("value;u (%)", "0;1", "", "V", "cannot be relative to zero"),
        ("value;u (%)", "1;1\nB;500;-1;1", "", "V", "what are these uncertainties relative to?"),
        ("value;u (%)", "1;1", 'relative_to = "pressure"', "V", "is not in the measurand's unit"),
        ("value;u", "1e400;1", "", "V", "more than the limit of 100 for a power of ten"),
    ],
)
def test_nothing_is_guessed(tmp_path, header, cells, setting, unit, told):
    assert told in refusal(tmp_path, **_folder(header, cells, setting, unit))


@pytest.mark.parametrize("header", ["dof", "ν_eff", "νeff", "Degrees of freedom", "DegreesOfFreedom", "Freiheitsgrade"])
def test_degrees_of_freedom(tmp_path, header):
    cells = ["12", "7.5", "", "inf", "∞", ">100"]
    text = f"lab,value,u,{header}\n" + "".join(f"L{n},1,0.1,{cell}\n" for n, cell in enumerate(cells))
    comparison = read(tmp_path, text, base=ONE_POINT)
    assert [one.dof for one in comparison.results] == [12, 7.5, None, None, None, 100]
    assert not comparison.warnings


def test_degrees_of_freedom_that_cannot_be_read_get_a_warning(tmp_path):
    [warning] = read(tmp_path, "lab,value,u,df\nA,1,0.1,0\nB,1,0.1,3\n", base=ONE_POINT).warnings
    assert warning.place.line == 2 and "count as infinite" in warning.message


def test_the_degrees_of_freedom_of_the_consensus_builder(tmp_path):
    text = "NICOB version=1.4\nlablabels=A,B\nmean=1,2\nse=1,1\ndf=60, Inf\n"
    assert [one.dof for one in read(tmp_path, text, base=ONE_POINT).results] == [60, None]


def test_the_coverage_factor_is_kept_as_it_was_reported(tmp_path):
    text = "lab,value,u,U,k\nA,1,0.1,,\nB,1,,0.43,4.3\nC,1,0.101,0.2,2\n"
    assert [str(one.k) for one in read(tmp_path, text, base=ONE_POINT).results] == ["None", "4.3", "2"]
