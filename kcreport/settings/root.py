"""comparison.toml"""

from typing import Literal

from pydantic import Field

from kcreport.settings.appearance import Style
from kcreport.settings.base import Name
from kcreport.settings.change import Approval, Draft
from kcreport.settings.input import InputSettings
from kcreport.settings.measurand import ListedMeasurand, Measurand, OneOrSeveral
from kcreport.settings.method import Evaluating
from kcreport.settings.report import (
    Author,
    AxisSettings,
    CsvTable,
    Graphs,
    Lab,
    Numbers,
    Relative,
    Report,
    Tables,
    Visit,
    Wording,
)
from kcreport.settings.standard import Stability


class Settings(Evaluating):
    """What was compared, and how to evaluate and report it."""

    format: Literal[1] = Field(description="The version of the folder's format.")
    id: str = Field(min_length=1, description="The comparison's identifier.")
    title: str = Field(min_length=1, description="The title of the report.")
    pilot: Name = Field(description='The pilot laboratory; `""` names none.')
    compared: OneOrSeveral = Field(alias="measurand")
    axis: tuple[AxisSettings, ...] = ()
    input: InputSettings = InputSettings()
    author: tuple[Author, ...] = ()
    lab: tuple[Lab, ...] = ()
    circulation: tuple[Visit, ...] = ()
    report: Report = Report()
    draft: Draft = Draft()
    approval: Approval | None = None
    wording: Wording = Wording()
    numbers: Numbers = Numbers()
    relative: Relative | None = None
    tables: Tables = Tables()
    graphs: Graphs = Graphs()
    table: tuple[CsvTable, ...] = ()
    style: Style = Style()

    @property
    def measurand(self) -> Measurand:
        """Where there are several, each has settings of its own: see `Comparison.measurands`."""
        if isinstance(self.compared, tuple):
            raise TypeError("these are the settings of several measurands")
        return self.compared

    @property
    def listed_measurands(self) -> tuple[ListedMeasurand, ...]:
        """Empty with a single `[measurand]`."""
        return self.compared if isinstance(self.compared, tuple) else ()

    @property
    def stabilities(self) -> list[Stability]:
        """The general table, and those that measurands have of their own."""
        tables = (self.stability, *(listed.stability for listed in self.listed_measurands))
        return [table for table in tables if table]
