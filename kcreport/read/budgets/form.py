"""The sheet for the budget in the participants' form."""

from kcreport.read.grid import Grid

FORM_SHEET = "Budget"
# By this line the sheet is known, wherever the filled form is kept.
FORM_INSTRUCTION = "List the components of your uncertainty, one in each row."


def is_form_sheet(grid: Grid) -> bool:
    return any(text.startswith(FORM_INSTRUCTION) for row in grid.rows[:5] for text in row[:1])
