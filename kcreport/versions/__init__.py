"""Issued versions: what they hold, how they differ, and whether they are intact."""
