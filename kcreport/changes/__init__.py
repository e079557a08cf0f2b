"""Withdrawals, corrections, exclusions and late results, and what a report may show of them."""

from kcreport.changes.apply import apply_changes

__all__ = ["apply_changes"]
