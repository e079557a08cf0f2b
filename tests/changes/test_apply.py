from decimal import Decimal

import pytest

from kcreport.evaluation import evaluate
from tests.support.stages import CORRECTION, RESULTS, applied, change, folder_with, refusal

AT_200 = "at = { pressure = 200 }\n"
LINK = """
[reference]
method = "link"
[link]
comparison = "PARENT-K1"
file = "parent.csv"
labs = ["ALDER", "ROWAN"]
method = "weighted-mean-of-differences"
"""
PARENT = {
    "parent.csv": "lab,pressure,d,u\nALDER,100,0.1,0.01\nALDER,200,0.2,0.01\nROWAN,100,0.3,0.01\nROWAN,200,0.4,0.01\n"
}


def of_rowan(results):
    return {result.point[0]: (str(result.value), result.u) for result in results if result.entry.lab == "ROWAN"}


@pytest.mark.parametrize(
    ("changes", "mean_at_200"),
    [
        # The uncertainties are equal, so the weighted mean is the plain one.
        ("", (2 + 2.01 + 1.99 + 2.0873) / 4),
        (change("withdrawal"), 2),
        (change("withdrawal", more=AT_200), 2),
        (change("exclusion"), 2),
        (CORRECTION, (6 + 2.0061) / 4),
        (change("correction", more=AT_200 + "U = 0.06\nk = 3"), (6 + 2.0873 / 4) / 3.25),
        (change("withdrawal", decision="rejected"), 8.0873 / 4),
        (CORRECTION.replace("accepted", "pending"), 8.0873 / 4),
        (change("addition", decision="pending"), 2),
        (CORRECTION + CORRECTION.replace("2.0061", "2.04"), 8.04 / 4),
    ],
)
def test_the_reference_value_follows(tmp_path, changes, mean_at_200):
    point = evaluate(applied(folder_with(tmp_path, changes))).points[1]
    assert float(point.reference.value) == pytest.approx(mean_at_200, abs=1e-12)


def test_an_excluded_result_is_still_compared_even_if_the_settings_choose_it(tmp_path):
    settings = '[reference]\ncontributors = ["ALDER", "BEECH", "ROWAN"]'
    point = evaluate(applied(folder_with(tmp_path, change("exclusion"), settings))).points[1]
    assert (point.doe[-1].in_reference, point.doe[-1].d) == (False, pytest.approx(2.0873 - 2.005))


def test_withdrawing_the_first_result_keeps_the_order_of_the_points(tmp_path):
    comparison = applied(folder_with(tmp_path, change("withdrawal", "ALDER", "at = { pressure = 100 }")))
    assert [point.point for point in evaluate(comparison).points] == [("100",), ("200",)]


def test_a_run_or_a_cycle_is_withdrawn_alone(tmp_path):
    results = "lab,run,cycle,value,pressure,u\n" + "".join(
        f"{row},100,0.1\n" for row in ("ALDER,,1,1", "ROWAN,a,1,2", "ROWAN,b,1,3", "ROWAN,b,2,4")
    )
    for selection, left in (('run = "b"', [1, 2]), ('run = "b"\ncycle = 2', [1, 2, 3])):
        comparison = applied(folder_with(tmp_path, change("withdrawal", more=selection), results=results))
        assert [result.value for result in comparison.results] == left


def test_a_file_replaces_only_its_own_laboratory_and_is_then_dropped(tmp_path):
    files = {"new.csv": "lab,pressure,value,U,k\nROWAN,200,2.0061,0.04,2\nBEECH,200,7.777,0.04,2\n"}
    comparison = applied(folder_with(tmp_path, change("correction", more='file = "new.csv"'), files=files))
    assert of_rowan(comparison.results) == {"100": ("1.0047", Decimal("0.01")), "200": ("2.0061", Decimal("0.02"))}
    assert "7.777" not in repr(comparison)


def test_late_results_come_from_a_file(tmp_path):
    files = {"late.csv": "lab,pressure,value,u\nWILLOW,200,2.002,0.01\n"}
    assert (
        applied(folder_with(tmp_path, change("addition", "WILLOW", 'file = "late.csv"'), files=files)).labs[-1]
        == "WILLOW"
    )


@pytest.mark.parametrize(("decision", "mean"), [("accepted", 6.04 / 3), ("pending", 2.005)])
def test_the_settings_may_name_a_late_laboratory_before_it_is_accepted(tmp_path, decision, mean):
    files = {"late.csv": "lab,pressure,value,u\nWILLOW,200,2.03,0.01\n"}
    settings = '[reference]\ncontributors = ["ALDER", "BEECH", "WILLOW"]'
    folder = folder_with(tmp_path, change("addition", "WILLOW", 'file = "late.csv"', decision), settings, files=files)
    assert float(evaluate(applied(folder)).points[1].reference.value) == pytest.approx(mean)


def test_a_preview_applies_only_the_pending_change_that_it_names(tmp_path):
    folder = folder_with(
        tmp_path, CORRECTION.replace("accepted", "pending") + change("withdrawal", "BEECH", "", "pending")
    )
    comparison = applied(folder, preview=(1,))
    assert of_rowan(comparison.results)["200"][0] == "2.0061"
    assert "BEECH" in comparison.labs
    assert [warning.message for warning in comparison.warnings] == [
        "the correction for ROWAN is pending",
        "the withdrawal for BEECH is pending",
    ]
    assert "no pending change number 3" in refusal(applied, folder, (3,))


@pytest.mark.parametrize("decision", ["rejected", "pending"])
def test_a_value_that_is_not_accepted_is_nowhere_in_the_comparison(tmp_path, decision):
    assert "2.0061" not in repr(applied(folder_with(tmp_path, CORRECTION.replace("accepted", decision))))


OTHER_TABLES = """
[[variant]]
name = "other"
title = "Other"
file = "other.csv"
[[variant]]
name = "fit"
title = "Fit"
fit = { file = "fit.csv", formula = "a * pressure" }
[[table]]
name = "long"
file = "long.csv"
caption = "Long"
[[table]]
name = "wide"
file = "wide.csv"
caption = "Wide"
"""
OTHER_FILES = {
    "other.csv": RESULTS.replace("1.0047", "1.0555"),
    "fit.csv": "lab,a\nALDER,0.01\nBEECH,0.01\nHAZEL,0.01\nROWAN,0.010444\n",
    "long.csv": "lab,pressure,raw\nALDER,200,5.1\nROWAN,100,5.222\nROWAN,200,5.333\n",
    "wide.csv": "pressure,ALDER,ROWAN\n100,6.1,6.222\n200,6.1,6.333\n",
}


@pytest.mark.parametrize(
    ("selection", "left"), [("", []), (AT_200, ["1.0047", "1.0555", "0.010444", "5.222", "6.222"])]
)
def test_a_withdrawal_clears_every_other_table(tmp_path, selection, left):
    text = repr(applied(folder_with(tmp_path, change("withdrawal", more=selection), OTHER_TABLES, files=OTHER_FILES)))
    numbers = ["1.0047", "2.0873", "1.0555", "0.010444", "5.222", "5.333", "6.222", "6.333"]
    assert [number for number in numbers if number in text] == left


def test_a_variant_follows_a_correction_where_it_repeats_the_result(tmp_path):
    changes = CORRECTION + change("correction", more="at = { pressure = 100 }\nvalue = 1.001")
    variant = applied(folder_with(tmp_path, changes, OTHER_TABLES, files=OTHER_FILES)).result_files["other.csv"]
    assert [value for value, _ in of_rowan(variant).values()] == ["1.0555", "2.0061"]


def test_the_link_rests_on_the_laboratory_that_remains_and_the_parent_stays(tmp_path):
    comparison = applied(folder_with(tmp_path, change("withdrawal"), LINK, files=PARENT))
    assert len(comparison.result_files["parent.csv"]) == 4
    assert float(evaluate(comparison).points[1].link.link.value) == pytest.approx(0.2 - 2)


def test_withdrawing_every_link_laboratory_or_every_result_is_refused(tmp_path):
    both = change("withdrawal") + change("withdrawal", "ALDER")
    assert "every link laboratory is withdrawn" in refusal(applied, folder_with(tmp_path, both, LINK, files=PARENT))
    everyone = both + change("withdrawal", "BEECH") + change("withdrawal", "HAZEL")
    assert "leave no results" in refusal(applied, folder_with(tmp_path, everyone))


def test_a_point_that_is_left_with_one_result_has_no_reference_value(tmp_path):
    changes = "".join(change("withdrawal", lab, AT_200) for lab in ("BEECH", "HAZEL", "ROWAN"))
    points = evaluate(applied(folder_with(tmp_path, changes))).points
    assert [point.reference is None for point in points] == [False, True]


def test_settings_that_name_a_withdrawn_laboratory_need_no_edit(tmp_path):
    settings = """
[reference]
contributors = [
    "ROWAN",
    "ALDER",
    "BEECH",
]
[[correlation]]
labs = ["ROWAN", "HAZEL"]
r = 0.5
"""
    folder = folder_with(tmp_path, change("withdrawal"), settings)
    comparison = applied(folder)
    assert [selector.lab for selector in comparison.settings.reference.contributors] == ["ALDER", "BEECH"]
    assert comparison.settings.correlation == ()
    lines = (folder / "comparison.toml").read_text(encoding="utf-8").splitlines()
    assert "ALDER" in lines[comparison.place("reference", "contributors", 0).line - 1]
    assert float(evaluate(comparison).points[1].reference.value) == pytest.approx(2.005)


@pytest.mark.parametrize("contributes", [True, False])
def test_given_results_lose_a_withdrawn_row_only_if_no_other_depends_on_it(tmp_path, contributes):
    doe = f"lab,pressure,d,U,in_reference\nALDER,100,0.1,0.2,true\nROWAN,100,0.777,0.2,{str(contributes).lower()}\n"
    folder = folder_with(
        tmp_path, change("withdrawal"), '[reference]\nmethod = "given"', None, {"computed/doe.csv": doe}
    )
    if contributes:
        assert "computed/doe.csv:3" in refusal(applied, folder)
    else:
        assert [doe.entry.lab for doe in evaluate(applied(folder)).points[0].doe] == ["ALDER"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (change("withdrawal", "ROWEN"), 'changes.toml:3: unknown laboratory "ROWEN"\n  hint: did you mean "ROWAN"?'),
        (change("exclusion", "Nobody", "", "rejected"), 'unknown laboratory "Nobody"'),
        (
            change("withdrawal", more="at = { presure = 200 }"),
            'changes.toml:6: unknown axis "presure"\n  hint: did you',
        ),
        (
            change("withdrawal", more="at = { pressure = [200, 300] }"),
            "no result at pressure = 300\n  hint: it has 100, 200",
        ),
        (change("withdrawal", "ROWAN", "at = { pressure = 300 }", "pending"), "matches nothing"),
        (change("withdrawal", more="at = { pressure = [] }"), "is empty"),
        (change("withdrawal", more="run = 2"), 'has no run "2"'),
        (change("withdrawal", more="cycle = 2"), 'has no cycle "2"'),
        (change("withdrawal", more="value = 2"), "takes no value"),
        (change("withdrawal", reason=" "), "the reason is empty"),
        (change("correction", more=AT_200), "states nothing new"),
        (change("correction", more="U = 0.1"), "U needs its coverage factor"),
        (change("correction", more="u = 0.1\nk = 2"), "k is given without U"),
        (change("correction", more="u = 0.1\nU = 0.2\nk = 2"), "both u and U"),
        (change("correction", "ROWAN", "already_applied = true", "rejected"), "cannot be already applied"),
        (change("correction", more='file = "new.csv"'), "new.csv:2: there is no result of ROWAN at 300 hPa to correct"),
        (change("correction", "BEECH", 'file = "new.csv"'), "has no result that this correction selects"),
        (change("addition", more='file = "results.csv"'), "there is a result of ROWAN at 100 hPa already"),
        (change("withdrawal") + CORRECTION, "an earlier change took these results out"),
    ],
)
def test_a_faulty_change_is_explained(tmp_path, changes, message):
    files = {"new.csv": "lab,pressure,value,u\nROWAN,300,3,0.01\n"}
    assert message in refusal(applied, folder_with(tmp_path, changes, files=files))


def test_one_run_lists_the_faults_of_all_changes(tmp_path):
    message = refusal(applied, folder_with(tmp_path, change("withdrawal", "ROWEN") + change("exclusion", "HAZLE")))
    assert "ROWEN" in message
    assert "HAZLE" in message


def test_a_laboratory_without_results_can_withdraw_but_an_unlisted_name_is_queried(tmp_path):
    listed = applied(folder_with(tmp_path, change("withdrawal", "ROWEN"), '[[lab]]\nname = "ROWEN"'))
    assert (len(listed.results), listed.warnings, listed.history[0].in_force) == (8, (), True)
    (warning,) = applied(folder_with(tmp_path, change("withdrawal", "Nobody"))).warnings
    assert '"Nobody" has no results' in warning.message


def test_one_value_for_several_points_is_queried_unless_they_are_listed(tmp_path):
    (warning,) = applied(folder_with(tmp_path, change("correction", more="value = 2"))).warnings
    assert "one value replaces 2 results" in warning.message
    assert not applied(
        folder_with(tmp_path, change("correction", more="value = 2\nat = { pressure = [100, 200] }"))
    ).warnings
