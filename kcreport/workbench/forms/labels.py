"""The words for keys and their values. What is not listed here is shown as it is spelled in the settings."""

import re

_KEYS = {
    **{symbol: symbol for symbol in ("u", "U", "k", "r")},
    "add_uncertainty": "Add its uncertainty",
    "already_applied": "The results file holds this change already",
    "appendices": "Appendices to print",
    "artefacts": "Each value is another artefact",
    "at": "Points",
    "author": "Authors",
    "axis": "Axes",
    "circulation": "Circulation",
    "component": "Components",
    "correlation": "Correlations",
    "cutoff": "Cut-off",
    "dof": "Degrees of freedom",
    "doe": "Degrees of equivalence",
    "draft": "Draft A",
    "earlier": "Earlier comparisons of the family",
    "exclude": "Left out of the reference value",
    "expand": "Widen the uncertainties",
    "extra_font": "Further typefaces",
    "fewest": "Fewest results",
    "font": "Own typeface",
    "id": "Identifier",
    "ignore": "Columns to leave out",
    "input": "Reading the file",
    "kcdb": "KCDB",
    "knapp_hartung": "Knapp–Hartung interval",
    "lab": "Laboratory",
    "labs": "Laboratories",
    "link": "Link to a parent comparison",
    "locale": "Language",
    "no_doe": "Without a degree of equivalence",
    "nominal": "Correction to the nominal point",
    "override": "Other choices at some points",
    "pairwise_en": "En in pairwise tables",
    "pilot": "Pilot laboratory",
    "pilot_runs": "The pilot's runs",
    "reference": "Reference value",
    "relative": "Relative values",
    "sections": "Sections to print",
    "sensitivity": "Other methods to compare",
    "stability": "Stability of the transfer standard",
    "style": "House style",
    "table": "Your own tables",
    "tau_in_doe": "τ in the degrees of equivalence",
    "tau_in_pairs": "τ in the pairs",
    "variant": "Further evaluations",
    "zero": "Zero correction",
}
# Where a key means something else, by its last two parts.
_PATHS = {
    "approval.reference": "Reference",
    "pilot_runs.enter": "They enter as",
    "reference.u": "Its standard uncertainty u",
    "stability.u": "Standard uncertainty u",
    "change.kind": "What was asked for",
    "style.engine": "PDF engine",
    "change.file": "File of results",
    "change.U": "New expanded uncertainty U",
    "change.k": "Its coverage factor k",
    "change.u": "New standard uncertainty u",
    "change.value": "New value",
    "columns.lab": "Laboratory",
    "columns.u": "Standard uncertainty u",
    "columns.U": "Expanded uncertainty U",
    "columns.k": "Coverage factor k",
    "columns.dof": "Degrees of freedom",
    "columns.actual": "Actual point",
    "input.k": "Coverage factor k",
    "input.acknowledge": "Checked notes",
    "input.relative": "Relative uncertainties",
    "drift.per": "The rate is per",
    "link.input": "The results file holds",
    ".lab": "Laboratories",
    ".report": "Cover and outline",
    ".run": "Left-out or disturbed runs",
}
_VALUES = {
    ",": "Comma",
    ".": "Point",
    "algorithm-a": "Algorithm A (robust mean)",
    "appendix-budgets": "Appendix on the budgets",
    "auto": "Automatic",
    "cutoff-weighted-mean": "Weighted mean with cut-off",
    "dersimonian-laird": "DerSimonian–Laird",
    "draft-a": "Draft A",
    "draft-b": "Draft B",
    "en": "En",
    "stated": "Stated value, or a reference laboratory",
    "factor": "The coverage factor",
    "given": "Computed elsewhere",
    "hierarchical-bayes": "Hierarchical Bayes",
    "mandel-paule": "Mandel–Paule",
    "mean": "Arithmetic mean",
    "monte-carlo-median": "Monte Carlo median",
    "power-moderated-mean": "Power-moderated mean",
    "reml": "Restricted maximum likelihood",
    "student": "Student's t",
    "weasyprint": "WeasyPrint",
}
# In place of descriptions that speak of typing the settings.
_HELP = {
    ".pilot": "",
    "change.decision": "Only an accepted change alters a number.",
    "change.kind": "",
    "change.value": "In the unit of the results. Leave it empty if it stays.",
    "change.u": "Absolute, in the same unit. Give either u, or U with k.",
    "change.U": "",
    "change.k": "",
    "change.file": "In place of typed numbers. It is laid out like the results.",
    "change.date": "",
    "change.agreed_by": "",
    "change.reason": "It is printed in the report, so leave out any number that was replaced.",
    ".lab": "The report lists the participants with these details.",
    ".circulation": "A row for each stop of the transfer standard.",
    ".axis": "A row for each column that tells the points apart, such as the pressure.",
    ".author": "",
    ".coverage": "With Student's t, each k follows from the effective degrees of freedom, at 95.45 %.",
    ".measurand": "",
    "reference.value": "The reference value, as it was found elsewhere.",
    "change.already_applied": "Tick this if you have edited the file yourself. The report then only tells the change.",
    "input.file": "Leave it empty for the file named “results”. Write several files one on each line.",
    "input.sheet": "Write several sheets one on each line, or * for all of them.",
    "reference.method": "",
    "report.date": "The date on the cover.",
    "report.stage": "The stage that the preview shows.",
    "style.engine": "What sets the PDF. Automatic works on every computer.",
}
_FILLERS = {"the", "its", "of", "a", "an", "and", "report", "s", "comparison"}


def key_help(path: tuple[str, ...], description: str) -> str:
    """Nothing, where the description would only repeat the label."""
    words, known = (set(re.findall(r"\w+", text.lower())) for text in (description, key_label(path)))
    return _HELP.get(_last_two(path), "" if words <= known | _FILLERS else description)


def key_label(path: tuple[str, ...]) -> str:
    """`path` holds the keys down to this one, without the positions in lists."""
    key = path[-1]
    return _PATHS.get(_last_two(path)) or _KEYS.get(key) or (label_of(key) if "-" in key else _as_words(key))


def label_of(value: object) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return _VALUES.get(str(value)) or _as_words(str(value))


def _last_two(path: tuple[str, ...]) -> str:
    return ".".join(("", *path)[-2:])


def _as_words(name: str) -> str:
    words = name.replace("_", " ").replace("-", " ") if name[:1].isalpha() else name
    return words[:1].upper() + words[1:]
