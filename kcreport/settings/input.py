"""How the results are laid out in the pilot's files."""

from typing import Literal

from pydantic import Field

from kcreport.settings.base import Model, Positive


class Input(Model):
    """Where the results are, and what a file cannot say of itself."""

    file: str | None = Field(default=None, description="The results file. The default is `results.csv`.")
    sheet: str | None = Field(default=None, description="The sheet of a workbook.")
    columns: dict[str, str] = Field(default={}, description='The header for each column, as in `value = "Deviation"`.')
    k: Positive | None = Field(default=None, description="The coverage factor of every `U` in the file.")
    decimal_sign: Literal[".", ","] | None = Field(default=None, description="Settles numbers such as `1,234`.")
