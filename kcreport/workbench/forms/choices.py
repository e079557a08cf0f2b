"""What the folder offers to choose from: its laboratories, points, headers and files."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from babel import Locale

from kcreport.diagnostics import Diagnostics
from kcreport.folder import Folder
from kcreport.model.points import Axis, Entry, Point, describe_point
from kcreport.numbers import MINUS
from kcreport.read.comparison import read_past_faults
from kcreport.read.sources import ENDINGS
from kcreport.resources import TEMPLATES
from kcreport.settings.base import MEASURAND
from kcreport.workbench.files import FONTS, PICTURES

# The keys that name a file, and the endings that it may have.
FILE_KEYS = (
    dict.fromkeys(("file", "pairs", "participants", "circulation"), ENDINGS)
    | {"logo": PICTURES}
    | dict.fromkeys(("regular", "italic", "bold", "bold_italic"), FONTS)
)
_USUAL_UNITS = (
    *("Pa", "hPa", "kPa", "MPa", "µg", "mg", "g", "kg", "nm", "µm", "mm", "m", "mK", "K", "°C", "µV", "mV", "V"),
    *(
        "mA",
        "A",
        "mΩ",
        "Ω",
        "pF",
        "Hz",
        "s",
        "N",
        "mL",
        "m/s",
        "dB",
        "°",
        "%",
        "µV/V",
        "µΩ/Ω",
        "mg/kg",
        "µmol/mol",
        "kBq",
    ),
)


class FormChoice(NamedTuple):
    # As it is written to the settings.
    value: Any
    label: str


@dataclass(frozen=True)
class FolderChoices:
    labs: Sequence[str] = ()
    # Those with results.
    entries: Sequence[Entry] = ()
    axes: Sequence[Axis] = ()
    points: Sequence[Point] = ()
    files: Sequence[str] = ()
    has_cycles: bool = False
    # Of the results, and filled only for the screen that shows them.
    headers: Sequence[str] = ()

    @classmethod
    def of(cls, folder: Folder) -> "FolderChoices":
        comparison = read_past_faults(folder, Diagnostics())
        files = folder.names("*")
        if comparison is None:
            return cls(files=files)
        settings = comparison.settings
        late = [one for change in comparison.changes for one in comparison.result_files.get(change.file or "", ())]
        entries = list(dict.fromkeys(result.entry for result in (*comparison.results, *late)))
        listed = (*(lab.name for lab in settings.lab), *(visit.lab for visit in settings.circulation))
        labs = list(dict.fromkeys((*(entry.lab for entry in entries), *listed)))
        has_cycles = any(result.cycle for result in comparison.results)
        return cls(labs, entries, comparison.axes, comparison.points, files, has_cycles)

    @property
    def measured(self) -> list[str]:
        return list(dict.fromkeys(entry.lab for entry in self.entries))

    @property
    def runs(self) -> list[Entry]:
        """Of the laboratories that have several."""
        return [one for one in self.entries if one.run and sum(other.lab == one.lab for other in self.entries) > 1]

    def selectors(self) -> list[FormChoice]:
        runs = (FormChoice({"lab": one.lab, "run": one.run}, f"{one.lab}, run {one.run} only") for one in self.runs)
        return [*(FormChoice(lab, lab) for lab in self.measured), *runs]

    def axis_values(self, index: int) -> list[FormChoice]:
        axis = self.axes[index]
        texts = dict.fromkeys(point[index] for point in self.points if point[index])
        if not axis.numeric:
            return [FormChoice(text, text) for text in texts]
        return [FormChoice(Decimal(text), describe_point((text.replace("-", MINUS),), [axis])) for text in texts]

    def for_key(self, path: tuple[str, ...]) -> list[FormChoice]:
        """The values that a key of plain text can have, if they are known."""
        match path:
            case ("lab", "name") | (*_, "lab" | "pilot") if "columns" not in path:
                return [FormChoice(lab, lab) for lab in self.labs]
            case (*_, "input", "columns", _) | (*_, "input", "ignore"):
                return [FormChoice(header, header) for header in self.headers]
            case (*_, "split_by" | "axis" | "axes" | "artefact"):
                return [FormChoice(axis.column, axis.name) for axis in self.axes if axis.column != MEASURAND]
            case ("report", "locale"):
                return [FormChoice(code, str(Locale.parse(code).english_name)) for code in _locales()]
            case ("change", "run"):
                return [FormChoice(run, run) for run in dict.fromkeys(entry.run for entry in self.runs)]
        return []

    def suggestions(self, path: tuple[str, ...]) -> list[str]:
        """Likely values, where any other may be typed too."""
        if path[-1] in FILE_KEYS:
            return [name for name in self.files if name.lower().endswith(FILE_KEYS[path[-1]])]
        return list({"unit": _USUAL_UNITS, "k": ("1", "1.96", "2", "3")}.get(path[-1], ()))


def _locales() -> list[str]:
    languages = ["en", *sorted(file.stem for file in (TEMPLATES / "locale").glob("*.po"))]
    return [*languages, "de_CH", "fr_CH", "es_MX"]
