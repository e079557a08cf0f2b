"""Runs the stages in turn, and writes what they give."""
