"""The page of the preview: the report as `build` writes it, followed by its faults and a script that reloads it."""

from html import escape
from pathlib import Path

from kcreport.serve.preview import State

_NO_REPORT = b'<!doctype html><html lang="en"><meta charset="utf-8"><title>kcreport</title>'
_STYLE = """\
<link rel="icon" href="data:,">
<style>
.kc-panel { position: fixed; z-index: 99; inset: auto 0 0; max-height: 45%; overflow: auto; padding: 0.6em 1em;
  border-top: 3px solid #9a6700; background: #fff8dc; color: #000; font: 15px/1.4 system-ui, sans-serif; }
.kc-panel.failed { border-color: #b3261e; background: #fdecea; }
.kc-panel summary { font-weight: 600; cursor: pointer; }
.kc-panel pre { margin: 0.5em 0 0; font-family: monospace; white-space: pre-wrap; overflow-wrap: anywhere; }
</style>
"""
_STOPPED = "kcreport serve has stopped. This page follows again once it is started."


def preview_page(state: State, edition: str) -> bytes:
    """A browser puts what follows the end of a document into its body."""
    script = Path(__file__).with_name("follow.js").read_text(encoding="utf-8")
    stopped = f'<div id="kc-stopped" class="kc-panel failed" role="status" hidden>{_STOPPED}</div>'
    added = f'{_STYLE}{_panel(state)}{stopped}<script data-edition="{edition}">{script}</script>'
    return (state.html or _NO_REPORT) + added.encode(errors="replace")


def _panel(state: State) -> str:
    if state.failed:
        summary = "The report cannot be built."
        if state.html:
            summary += " Above is the last one that could."
    elif state.faults:
        summary = "The report has warnings."
    elif not state.html:
        summary = "Building the report…"
    else:
        return ""
    faults = "".join(f"<pre>{escape(str(fault))}</pre>" for fault in state.faults)
    classes = "kc-panel" + " failed" * state.failed
    return (
        f'<details id="kc-faults" class="{classes}" role="status" open><summary>{summary}</summary>{faults}</details>'
    )
