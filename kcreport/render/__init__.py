"""Turns a document, or an evaluation, into the bytes of each output format."""
