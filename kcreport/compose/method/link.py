"""What the template of the link is given."""

from collections.abc import Sequence
from dataclasses import dataclass

from kcreport.compose.generated.naming import by_entry, entry_names, lab_names, labs_at, only_at
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.method.consistency import significance_levels
from kcreport.compose.method.estimators import MethodFacts, Points, stability_in_pairs
from kcreport.compose.templating.facts import Facts
from kcreport.model.evaluation import EarlierLink
from kcreport.model.text import Text
from kcreport.settings.method import Method

_RESTORED = ("known", "correlated")


@dataclass(frozen=True)
class LinkedThrough(Facts):
    """A link laboratory whose earlier result is not one of the parent."""

    lab: Text
    comparison: str


class EarlierFacts(Facts):
    """A comparison that was linked to the parent before. `links` are those of its points."""

    def __init__(self, data: ReportData, links: Sequence[EarlierLink]) -> None:
        self.comparison = links[0].comparison
        self.labs = lab_names(data, dict.fromkeys(entry.lab for link in links for entry in link.labs))
        # Whether it is taken as independent at some points.
        self.independent = not all(link.labs for link in links)
        self.weights_known = all(link.weights_known for link in links)
        count = sum(entry.comparison == self.comparison for entry in data.evaluation.entries)
        self.own_pairs_known = count < 2 or all(link.own_pairs_known for link in links)


class LinkMethodFacts(MethodFacts):
    def __init__(self, data: ReportData, method: Method, points: Points) -> None:
        super().__init__(data, method, points)
        link, stability = data.settings.link, data.settings.stability
        assert link
        labs = by_entry(data, points, lambda at: set(at.contributors))
        where = {entry: only_at(data, own, [at.point for at in points]) for entry, own in labs.items()}
        self.comparison = link.comparison
        self.labs = entry_names(data, labs)
        # The link laboratories that serve at some points only.
        self.partly = [labs_at(data, data.name(entry), named) for entry, named in where.items() if named]
        self.of_means = link.method == "difference-of-weighted-means"
        self.from_equivalences = link.input == "degrees-of-equivalence"
        # Empty where a link laboratory's two values are independent.
        self.r = data.setting(link.r) if link.r else ""
        self.correlated = any(at.correlated for at in data.points)
        terms = [at.link for at in points if at.link]
        self.own_covariance = all(term.own_covariance for term in terms)
        self.understated = any(term.understated for term in terms)
        self.several_labs = any(len(term.labs) > 1 for term in terms)
        self.traceable = bool(link.r and data.settings.correlation)
        # Whether the covariances of finished degrees of equivalence could be restored, on each side.
        self.parent_known = all(term.parent_errors in _RESTORED for term in terms)
        self.parent_correlated = any(term.parent_errors == "correlated" for term in terms)
        self.here_known = all(term.here_errors in _RESTORED for term in terms)
        # Whether u(L) holds more than its weights do, so that no short formula gives it.
        through = dict.fromkeys((lab.entry, lab.through) for term in terms for lab in term.labs if lab.through)
        corrected = any(at.drift for at in points) or bool(link.r and (data.settings.nominal or data.settings.loops))
        self.propagated = self.parent_known or self.here_known or corrected or bool(through)
        self.through = [LinkedThrough(data.name(entry), name) for entry, name in through]
        earlier: dict[str, list[EarlierLink]] = {name: [] for name in data.other_comparisons}
        for one in (one for term in terms for one in term.earlier):
            earlier.setdefault(one.comparison, []).append(one)
        self.earlier = [EarlierFacts(data, own) for own in earlier.values() if own]
        self.stability_twice = bool(stability and stability.times_in_pairs == 2)
        self.show_parent = link.show_parent
        self.stability_in_link = bool(stability and stability.in_reference)
        self.stability_in_pairs = stability_in_pairs(data)
        self.levels = significance_levels(data, [at for at in points if at.link and at.link.check])
