"""A family: the parent of a link, and the comparisons that were linked to it earlier.

In their files a row of the parent has no `entry.comparison`, and any other has the id of its comparison.
"""

from dataclasses import replace

from kcreport.model.comparison import Comparison, Result


def published(comparison: Comparison) -> dict[str, list[Result]]:
    """The degrees of equivalence of each, under its id. The parent comes first, and its entries name it too."""
    link = comparison.settings.link
    if link is None:
        return {}
    found: dict[str, list[Result]] = {link.comparison: []}
    for result in (result for file in link.files for result in comparison.result_files.get(file, ())):
        name = result.entry.comparison or link.comparison
        found.setdefault(name, []).append(replace(result, entry=result.entry._replace(comparison=name)))
    listed = [earlier.comparison for earlier in link.earlier]
    order = [*(name for name in found if name not in listed), *listed]
    return {name: found[name] for name in order if name in found}


def family_ids(comparison: Comparison) -> list[str]:
    return list(published(comparison))


def comparisons_of(lab: str, family: dict[str, list[Result]]) -> list[str]:
    """Those that a link laboratory's earlier result can come from: the parent, or else each that has one."""
    having = [name for name, results in family.items() if any(result.entry.lab == lab for result in results)]
    return having[:1] if having[:1] == [*family][:1] else having
