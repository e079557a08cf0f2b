"""Evaluation: the method and the contributors, with their effect before they are saved."""

from collections.abc import Sequence
from dataclasses import replace

from starlette.responses import Response

from kcreport.evaluation.methods import estimators
from kcreport.settings.base import MEASURAND
from kcreport.settings.root import Settings
from kcreport.workbench.calls import Call, Reply, whole_number
from kcreport.workbench.forms.choices import FolderChoices
from kcreport.workbench.forms.fields import FormField, FormMaker
from kcreport.workbench.forms.labels import label_of
from kcreport.workbench.forms.settings_file import SettingsFile
from kcreport.workbench.mending import PAGE_KEYS
from kcreport.workbench.screens.settings_form import fields_of_page, posted_edits, saving
from kcreport.workbench.work.effect import Effect, effect_of

_OF_A_STATED_VALUE = ("value", "u", "dof", "file", "source")


def show(call: Call) -> Response:
    file = SettingsFile(call.folder)
    return call.page("evaluation.html", stamp=file.stamp, fields=_fields(call, file))


def try_out(call: Call) -> Reply:
    return effect_reply(call, posted_edits(call, _fields)[1], (), advises=True)


def effect_reply(call: Call, edits: dict[str, bytes], preview: Sequence[int], *, advises: bool) -> Reply:
    graph = whole_number(call.form["graph"], 0) if "graph" in call.form else None

    def present(effect: Effect) -> Reply:
        return {"html": call.html("parts/effect.html", effect=effect, advises=advises, is_chosen=graph is not None)}

    return call.view("Evaluating", present, effect_of, edits, preview, graph)


def _fields(call: Call, file: SettingsFile) -> list[FormField]:
    choices = FolderChoices.of(call.folder)
    fields = fields_of_page("evaluation", file, choices)
    _show_options_with_their_methods(fields[0])
    (measurands,) = FormMaker(choices).fields(Settings, file.data, [MEASURAND])
    if measurands.control == "rows":
        rows = [_own_evaluation(row) for row in measurands.children]
        fields.append(replace(measurands, children=rows))
    return fields


def _own_evaluation(measurand: FormField) -> FormField:
    name = next(field.shown[0] for field in measurand.children if field.key == "name")
    own = [field for field in measurand.children if field.key in PAGE_KEYS["evaluation"]]
    method = next(field.shown[0] for field in measurand.walk() if field.name == f"{measurand.name}.reference.method")
    return replace(measurand, label=f"{name}: {label_of(method)}" if method else name, children=own)


def _show_options_with_their_methods(reference: FormField) -> None:
    """One that the file holds stays in view, so that it can be taken out."""
    options = {name: record.options for name, record in estimators().items()} | {"stated": _OF_A_STATED_VALUE}
    for field in reference.children:
        methods = [name for name, keys in options.items() if field.key in keys]
        if methods and not field.is_set:
            field.when = ("reference.method", methods)


PAGES = {"evaluation": show}
ACTIONS = {"try-evaluation": try_out, "save-evaluation": saving(_fields)}
