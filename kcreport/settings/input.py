"""How the results are laid out in the pilot's files."""

from typing import Literal

from pydantic import Field, field_validator

from kcreport.settings.base import Model, Name, Positive

DateOrder = Literal["day-month-year", "month-day-year", "year-month-day"]


class InputSettings(Model):
    """Where the results are, and what a file cannot say of itself."""

    file: str | tuple[str, ...] | None = Field(
        default=None,
        description='The results file, a list of files, or a pattern such as `"labs/*.xlsx"`. '
        "The default is `results.csv`, or else the one file `results` of another known kind.",
    )
    sheet: Name | tuple[Name, ...] | None = Field(
        default=None, description='The sheet of a workbook, a list of sheets, or `"*"` for all of them.'
    )
    participants: str | None = Field(
        default=None, description='A table in place of `[[lab]]`, such as `"participants.csv"` or `"plan.xlsx#Labs"`.'
    )
    circulation: str | None = Field(default=None, description="A table in place of `[[circulation]]`.")
    columns: dict[str, str] = Field(default={}, description='The header for each column, as in `value = "Deviation"`.')
    ignore: tuple[str, ...] = Field(default=(), description="Headers of columns that are not read, without a warning.")
    acknowledge: tuple[str, ...] = Field(
        default=(),
        description="Notes and cells that were checked and are read rightly. Each warning gives the text to add.",
    )
    k: Positive | None = Field(
        default=None, le=20, description="The coverage factor of every `U` that has none in the file."
    )
    relative: Literal["1", "%", "1e-3", "1e-6", "1e-9", "1e-12", "1e-15", "1e-18"] | None = Field(
        default=None, description="The uncertainties are relative, in this unit."
    )
    relative_to: str | None = Field(
        default=None, description="What relative uncertainties refer to: `value`, the default, or an axis's column."
    )
    decimal_sign: Literal[".", ","] | None = Field(default=None, description="Settles numbers such as `1,234`.")
    date_order: DateOrder | None = Field(default=None, description="Settles dates such as `03/04/2012`.")
    encoding: str | None = Field(
        default=None, description='The code page of text files that are not Unicode, such as `"cp1250"`.'
    )

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, encoding: str | None) -> str | None:
        try:
            if encoding is None or (b"a,1\\x41".decode(encoding) == "a,1\\x41" and "idna" not in encoding.lower()):
                return encoding
        except (LookupError, ValueError):
            pass
        raise ValueError(f'"{encoding}" is not a code page, such as "cp1250", "cp1251" or "cp932"')
