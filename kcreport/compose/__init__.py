"""Turns an evaluation and the pilot's prose into a document."""
