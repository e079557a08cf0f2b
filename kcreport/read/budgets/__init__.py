"""The laboratories' uncertainty budgets."""
