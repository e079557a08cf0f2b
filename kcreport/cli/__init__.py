"""The command line. Each command imports its machinery when it runs, so that `--help` answers at once."""

from kcreport.cli.app import main

__all__ = ["main"]
