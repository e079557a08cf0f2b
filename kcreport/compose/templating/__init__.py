"""Turns the templates of the report's text, and the facts that they are given, into blocks of the document."""
