"""The method text says what ran, and its equations can be set."""

from dataclasses import replace

import pytest

from kcreport.cache import Cache
from kcreport.compose.language import Language
from kcreport.compose.method.estimators import MethodNames
from kcreport.compose.method.sources import sources
from kcreport.compose.tex import check_tex
from kcreport.compose.translator import Translator
from kcreport.diagnostics import Diagnostics
from kcreport.evaluation import evaluate
from kcreport.model.document import Equation, Heading, Paragraph, walk
from kcreport.model.text import CrossReference, plain
from kcreport.render.maths import formula
from kcreport.settings.method import Method
from kcreport.settings.report import Numbers
from tests.support.evaluating import comparison_of
from tests.support.wording import data_and_templates, generated, method_blocks

RESULTS = "lab,run,way,p,actual,date,value,u\n" + "\n".join(
    f"{lab},{way},{p},{p + day / 100},2026-01-{day:02},{p / 10 + day % 4 / 10},0.2"
    for lab, day in (("P,1", 1), ("A,", 3), ("B,", 6), ("P,2", 9), ("C,", 12), ("P,3", 20))
    for way in ("up", "down")
    for p in (0, 10)
)
FILES = {
    "parent": "lab,way,p,value,u\nA,up,0,1,1\nA,up,10,1,1\nB,up,0,1,1",
    "tables": {"s.csv": "a,b\n1,2", "fit.csv": "lab,A0,lambda\nP,1,1\nA,2,1\nB,3,1\nC,4,1"},
}
CYCLES, SCATTER = "lab,cycle,value,u\nA,1,1,1\nA,2,2,1\nB,1,2,1", "[cycles]\nscatter = true"
ONCE = 'pilot_runs = { enter = "mean" }\n'
CORRELATED = '[[correlation]]\nlabs = ["A", "B"]\nr = 0.25\nreason = "B is traceable to A."\n'
LINK = '[reference]\nmethod = "link"\n[link]\ncomparison = "CC"\nfile = "parent.csv"\nlabs = ["A", "B"]\n'
MEANS, DIFFERENCES = 'method = "difference-of-weighted-means"\n', 'method = "weighted-mean-of-differences"\n'


def by(method, more=""):
    return f'{ONCE}[reference]\nsensitivity = false\ntrials = 1000\nmethod = "{method}"\n{more}\n'


def told(settings, results=RESULTS, **changes):
    comparison = replace(comparison_of(results, settings, **FILES), **changes)
    evaluation = evaluate(comparison, trials=1000)
    sections = generated(comparison, evaluation)
    names = ("transfer-standard", "evaluation", *(variant.name for variant in comparison.settings.variant))
    blocks = [block for name in names for block in sections[name]]
    return list(walk(blocks))


def squeezed(text):
    return "".join(text.split())


def words(blocks):
    texts = (block.tex if isinstance(block, Equation) else plain(getattr(block, "text", ())) for block in blocks)
    return squeezed(" ".join(texts))


# The settings, what the text has to say, and what it must not.
CASES = [
    (by("weighted-mean"), [r"u_i^2 \mp u_\mathrm{R}^2", "below 5 %", "does not alter"], ["{stab}", "V^", "u(x_i"]),
    (
        by("weighted-mean", 'outliers = "drop-largest"\nsignificance = 0.01'),
        ["evaluated again", "below 1 %"],
        ["alter"],
    ),
    (by("weighted-mean", 'outliers = "largest-consistent-subset"'), ["largest subset"], ["evaluated again"]),
    (by("weighted-mean", CORRELATED), ["V^{-1}", "- 2 u(x_i, x_j)", "A and B: r = 0.25. B is traceable"], [r"\mp"]),
    (by("monte-carlo-median", 'middle = "upper"\nseed = 7'), ["1000 trials (seed 7)", "the upper of"], ["shortest"]),
    (by("monte-carlo-median", 'interval = "shortest"'), ["shortest interval"], [r"\frac{d_i}{U(d_i)}"]),
    (
        'numbers = { decimal_sign = "," }\ncoverage_factor = 1.96\n' + by("median"),
        [r"\text{1,858}", "k = 1,96"],
        ["1.858"],
    ),
    (by("mean"), ["scatter", r"u^2(d_i) = u_i^2 + u_\mathrm{R}^2"], ["w_i"]),
    (by("mean", 'mean_uncertainty = "propagated"'), ["(1 - 2 w_i)"], ["scatter"]),
    (by("dersimonian-laird"), [r"u_i^2 + \tau^2 \mp", "is counted as part"], ["Paule"]),
    (by("mandel-paule", "tau_in_doe = false"), ["(1 - 2 w_i)", "is not counted"], ["Laird"]),
    (by("mandel-paule", 'exclude = ["B"]\n' + CORRELATED), [r"(1 - 2 w_i) \tau^2"], []),
    (by("power-moderated-mean"), [r"2 - \frac{3}{n}", "(1 - 2 w_i)"], []),
    (by("cutoff-weighted-mean", "cutoff = 0.30"), ["cut-off is 0.30 Pa"], ["median"]),
    (
        by("median", 'contributors = ["A"]\nfewest = 1'),
        ["A single result", "results of A alone"],
        ["1.858", "Consistency"],
    ),
    (
        by("mean", 'exclude = [{ lab = "A", at = { way = "up" } }]'),
        ["A at 0 kPa and 10 kPa (up)"],
        ["All the results"],
    ),
    (by("mean", 'no_doe = ["C"]'), ["is given for these results: C"], []),
    (by("mean", 'override = [{ at = { p = 0, way = "up" }, method = "median" }]'), ["used at 0 kPa (up)", "1.858"], []),
    ('[reference]\nseveral_runs = ["P"]', ["Several runs of P", "Each run of the pilot"], []),
    (by("mean", "[stability]\nu = 0.10"), ["0.10 Pa", r"u_j^2 + u_\mathrm{stab}^2"], [r"u^2(x_\mathrm{R})"]),
    (by("mean", "[stability]\nu = 1\nin_pairs = false\nin_reference = true"), [r"u^2(x_\mathrm{R})"], ["u_j^2 + u_"]),
    (by("mean", "[stability]\nu = 1\nin_results = true"), ["not added again"], [r"+ u_\mathrm{stab}"]),
    (by("mean", '[stability]\nmethod = "pilot-range"'), [r"\min_j x_j}{2\sqrt{3}}"], ["order"]),
    (by("mean", '[stability]\nmethod = "pilot-shift"\ndivisor = 1'), [r"= \max_j |", "order 1, 2 and 3"], []),
    (
        by("mean", '[stability]\nmethod = "budget"\nfile = "s.csv"')
        + 'component = [{ name = "T$", columns = ["a", "b"] }]',
        ["T$: the largest in magnitude of 2"],
        [],
    ),
    ('[[run]]\nlab = "P"\nrun = 2\nstatus = "left-out"\nreason = "Oil."', ["evaluation: P (2): Oil."], ["disturbed"]),
    ("[nominal]\nslope = -0.002\nu = 0.001\n[zero]\nat = { p = 0 }", ["−0.002 Pa/kPa", "u^2(c)", "value at 0 kPa"], []),
    (by("median", "[drift]"), ["residuals", "is neglected in the reference value", "- 2 u(x_i, x_j)", "V^"], []),
    ("[loops]", [r"f_i = \frac{1}{2}", "fully correlated"], [r"r_\mathrm{p}"]),
    ("[loops]\ninterpolate = true\n[pilot_runs]\nr = 0.5", [r"t_i - t_\mathrm{b}", "a run counts once"], []),
    (LINK + MEANS, ["less their weighted mean here", "B at 0 kPa (up)", "own values is neglected"], ["u(x_i, L)"]),
    (LINK + MEANS + "r = 0.5\n" + CORRELATED, ["V^{-1}", r"r_\mathrm{L}"], []),
    (LINK + DIFFERENCES + "own_covariance = true\nshow_parent = false", ["+ 2 u(x_i, L)"], ["neglected", "remain"]),
    (LINK + DIFFERENCES + CORRELATED, ["generalised least squares"], []),
    ('measurand = { name = "Area", symbol = "A_0" }\n' + by("mean"), ["d_i = (A_0)_i"], ["x_i"]),
    ('measurand = { name = "Diameter", symbol = "d" }\n' + by("mean"), ["write x for d", "d_i = x_i"], []),
    (
        '[[variant]]\nname = "v"\ntitle = "V"\nfit = { file = "fit.csv", formula = "A0 * (1 + lambda * 1e-6 * p^2)" }',
        [r"x = A_\mathrm{0} \cdot \left(1 + \lambda \cdot 10^{-6} \cdot {p}^{2}\right)", "same method"],
        [],
    ),
    ('[[variant]]\nname = "v"\ntitle = "V"\nreference = { method = "median" }', ["1.858"], ["same method"]),
]


@pytest.mark.parametrize(("settings", "said", "unsaid"), CASES, ids=range(len(CASES)))
def test_the_text_follows_the_method(settings, said, unsaid):
    blocks = told(settings)
    assert [text for text in said if squeezed(text) not in words(blocks)] == []
    assert [text for text in unsaid if squeezed(text) in words(blocks)] == []
    labels = [block.label for block in blocks if isinstance(block, Equation | Heading) and block.label]
    assert len(set(labels)) == len(labels)
    cited = {
        part.label
        for one in blocks
        if isinstance(one, Paragraph)
        for part in one.text
        if isinstance(part, CrossReference)
    }
    assert {label for label in cited if ":" not in label} <= sources(Translator(Language(), Numbers())).keys()


def test_every_equation_can_be_set_within_the_page():
    equations = {block.tex for settings, _, _ in CASES for block in told(settings) if isinstance(block, Equation)}
    equations |= {block.tex for block in told(SCATTER, CYCLES) if isinstance(block, Equation)}
    for tex in sorted(equations):
        check_tex(tex, None)
        found = formula(tex, Cache(), display=True)
        assert 0 < found.width < 38 and 0 < found.height < 5, tex


def test_cycles():
    blocks = told(SCATTER, CYCLES)
    assert squeezed(r"u_{ij} u_{il} + \frac{s_i^2}{N}") in words(blocks)


def test_an_anonymous_report_names_no_run_of_the_pilot():
    settings = '[pilot_runs]\nenter = "run"\nrun = 2\n[stability]\nmethod = "pilot-shift"'
    named, anonymous = words(told(settings)), words(told(settings, anonymous=True))
    assert [(text in named, text in anonymous) for text in ("run2", "1,2and3")] == [(True, False)] * 2


def test_given_results_claim_no_method():
    comparison = comparison_of(RESULTS, '[reference]\nmethod = "given"')
    text = words(method_blocks(comparison, evaluate(comparison_of(RESULTS, by("mean")))))
    assert ("unchanged" in text, "mean" in text) == (True, False)


def test_names():
    comparison = comparison_of(RESULTS, by("mean"))
    names = MethodNames(*data_and_templates(comparison, evaluate(comparison), Diagnostics()))
    assert plain(names.of(Method(method="median"))) == "median"
    assert "largest consistent subset" in plain(names.of(Method(outliers="largest-consistent-subset")))
