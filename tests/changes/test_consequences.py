"""Changes that meet each other, the pilot's runs, further evaluations and the pilot's own tables."""

import pytest

from tests.support.stages import (
    CORRECTION,
    RESULTS,
    SECRET,
    applied,
    change,
    compiled,
    folder_with,
    issue,
    paragraphs,
    refusal,
)

RUNS = """\
lab,run,pressure,value,u
ALDER,1,100,1.0010,0.01
ALDER,2,100,1.0372,0.01
ALDER,3,100,1.0050,0.01
BEECH,,100,1.0100,0.01
HAZEL,,100,0.9900,0.01
"""
MEAN = '[pilot_runs]\nenter = "mean"\n'
CHOSEN = '[pilot_runs]\nenter = "run"\nrun = "2"\n'
OTHER = '[[variant]]\nname = "other"\ntitle = "Other"\nfile = "other.csv"\n'
FIT = '[[variant]]\nname = "fit"\ntitle = "Fit"\nfit = { file = "fit.csv", formula = "a * pressure" }\n'
TABLE = '[[table]]\nname = "own"\nfile = "own.csv"\ncaption = "Own."\n'
LATE = {"late.csv": "lab,pressure,value,u\nWILLOW,100,1.0778,0.01\n", "other.csv": RESULTS + "WILLOW,100,1.0777,0.01\n"}


def reference(evaluation):
    return float(evaluation.points[0].reference.value)


def text_of(folder, **options):
    return " ".join(paragraphs(compiled(folder, **options).document))


@pytest.mark.parametrize("first", [change("withdrawal"), change("addition", decision="rejected")])
@pytest.mark.parametrize(("decision", "back"), [("accepted", True), ("pending", False), ("rejected", False)])
def test_an_accepted_addition_lets_results_back_in(tmp_path, first, decision, back):
    assert ("ROWAN" in applied(folder_with(tmp_path, first + change("addition", decision=decision))).labs) is back


def test_an_addition_that_would_undo_part_of_a_withdrawal_is_refused(tmp_path):
    folder = folder_with(tmp_path, change("withdrawal") + change("addition", more="at = { pressure = 100 }"))
    assert "an earlier change took these results out" in refusal(applied, folder)


@pytest.mark.parametrize(
    ("decisions", "shown"), [(["pending"], False), (["rejected"], False), (["rejected", "accepted"], True)]
)
def test_a_variant_shows_a_late_laboratory_only_once_it_is_accepted(tmp_path, decisions, shown):
    changes = "".join(change("addition", "WILLOW", 'file = "late.csv"', decision) for decision in decisions)
    files = compiled(folder_with(tmp_path, changes, OTHER, files=LATE), ("data",), stage="draft-b").files
    assert (b"1.0777" in files["data/other/doe.csv"]) is shown


def test_a_variant_keeps_out_what_the_main_results_keep_out(tmp_path):
    results = "lab,pressure,value,u,in_reference\nALDER,100,1,1,true\nBEECH,100,2,1,true\nROWAN,100,9,1,false\n"
    files = {"other.csv": "lab,pressure,value,u\nALDER,100,3,1\nBEECH,100,5,1\nROWAN,100,10,1\n"}
    everyone = 'reference = { contributors = ["ALDER", "BEECH", "ROWAN"] }'
    for settings, expected in ((OTHER, (3 + 5) / 2), (OTHER + everyone, (3 + 5 + 10) / 3)):
        ((_, variant),) = compiled(folder_with(tmp_path, "", settings, results, files)).evaluation.variants
        assert reference(variant) == pytest.approx(expected)


def test_a_superseded_value_in_a_variant_stops_draft_b(tmp_path):
    folder = folder_with(tmp_path, CORRECTION, OTHER, files={"other.csv": RESULTS.replace("2.0873", "2.0874")})
    message = "still has the value of ROWAN at 200 hPa from before its correction"
    assert message in str(*compiled(folder).warnings)
    assert message in refusal(compiled, folder, stage="draft-b")


def test_a_fit_from_before_a_correction_is_told_to_pilot_and_reader(tmp_path):
    files = {"fit.csv": "lab,a\nALDER,0.01\nBEECH,0.01\nHAZEL,0.01\nROWAN,0.01043\n"}
    folder = folder_with(tmp_path, CORRECTION, FIT, files=files)
    assert "a correction or withdrawal does not alter them" in text_of(folder)
    issued = issue(folder, "final")
    assert (issued.exit_code, "fit again" in issued.output) == (0, True)


@pytest.mark.parametrize(
    "table",
    [
        "pressure,HAZEL,ROWAN\n200,1.99,2.0873\n",
        "pressure,first,second\n200,2.0061,2.0873\n",
        "lab,remark\nROWAN,first sent as 2.0873\n",
    ],
)
def test_a_superseded_value_in_any_layout_of_table_stops_draft_b(tmp_path, table):
    folder = folder_with(tmp_path, CORRECTION, TABLE, files={"own.csv": table})
    assert "own.csv:2: 2.0873 is a number of ROWAN" in refusal(compiled, folder, stage="draft-b")
    assert not compiled(
        folder_with(tmp_path, CORRECTION, TABLE, files={"own.csv": table.replace("873", "061")}), stage="draft-b"
    ).warnings


def test_a_withdrawn_value_among_the_techniques_stops_draft_b(tmp_path):
    folder = folder_with(tmp_path, change("withdrawal"), '[[lab]]\nname = "ROWAN"\ntechnique = "Gave 2.0873"')
    assert "2.0873 is a number of ROWAN" in refusal(compiled, folder, stage="draft-b")


def test_the_en_that_a_withdrawn_result_had_in_draft_a_is_confidential(tmp_path):
    assert issue(folder_with(tmp_path)).exit_code == 0
    # (2.0873 - 2.021825) / (2 * 0.01 * sqrt(3/4)) = 3.78
    folder = folder_with(tmp_path, change("withdrawal", reason="Its En was 3.78."))
    assert "3.78 is a number of ROWAN" in refusal(compiled, folder, stage="draft-b")


def test_the_text_tells_which_run_stays_out_of_the_pilots_mean(tmp_path):
    folder = folder_with(tmp_path, change("exclusion", "ALDER", 'run = "2"'), MEAN, RUNS)
    assert reference(compiled(folder).evaluation) == pytest.approx(((1.001 + 1.005) / 2 + 1.01 + 0.99) / 3)
    assert "does not enter the pilot’s result. This applies to ALDER (2)." in text_of(folder)
    assert "This applies to" not in text_of(folder_with(tmp_path, "", MEAN, RUNS))


def test_the_text_does_not_say_that_all_contribute_where_too_few_do(tmp_path):
    changes = "".join(change("exclusion", lab, "at = { pressure = 100 }") for lab in ("BEECH", "HAZEL", "ROWAN"))
    assert "Wherever there is a reference value, all the results" in text_of(folder_with(tmp_path, changes))


def test_a_pilot_with_a_chosen_run_can_withdraw(tmp_path):
    folder = folder_with(tmp_path, change("withdrawal", "ALDER"), CHOSEN, RUNS)
    assert reference(compiled(folder).evaluation) == pytest.approx((1.01 + 0.99) / 2)


@pytest.mark.parametrize(
    ("more", "settings", "results"),
    [
        ('run = "2"', CHOSEN, RUNS),
        ("", "[loops]", RUNS),
        ("", '[stability]\nmethod = "pilot-range"', RUNS),
        ("at = { pressure = 100 }", "[zero]\nat = { pressure = 100 }", RESULTS),
    ],
)
def test_a_refusal_names_the_withdrawal_that_causes_it(tmp_path, more, settings, results):
    folder = folder_with(tmp_path, change("withdrawal", "ALDER", more), settings, results)
    assert "after the withdrawal in changes.toml" in refusal(compiled, folder)


def test_an_anonymous_draft_takes_fits_of_the_pilots_runs_and_does_not_show_them(tmp_path):
    fits = "lab,run,a\nALDER,1,0.0101\nALDER,2,0.0102\nALDER,3,0.0106\nBEECH,,0.01\nHAZEL,,0.0097\n"
    settings = SECRET + MEAN + FIT + TABLE.replace("own.csv", "fit.csv")
    report = compiled(folder_with(tmp_path, "", settings, RUNS, {"fit.csv": fits}), anonymous=True)
    assert reference(report.evaluation.variants[0][1]) == pytest.approx((1.03 + 1 + 0.97) / 3)
    assert len(report.comparison.side_tables["fit.csv"].records) == 2


@pytest.mark.parametrize("lab", ["SP", "PTB"])
def test_the_name_of_a_variant_gives_no_laboratory_away(tmp_path, lab):
    variant = f'[[variant]]\nname = "without-{lab.lower()}"\ntitle = "Other"\nreference = {{ method = "median" }}'
    folder = folder_with(tmp_path, "", SECRET + variant, RESULTS.replace("ROWAN", lab))
    assert f'this names "{lab}"' in refusal(compiled, folder, anonymous=True)
