"""The facts, tables and graphs that follow from the evaluation alone."""
