"""A comparison whose physical errors are drawn, and the features that can be switched on in it.

Each point is one repetition. The draws are made orthonormal, so that over a few dozen repetitions they have exactly
the stated variances and no chance correlation. The scatter of a linear method must then equal its uncertainty.

To add a feature, write a function that changes the `World`, and list it in `FEATURES`.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache

import numpy as np

from tests.support.evaluating import comparison_of, table_of

# The day, the standard uncertainty, and how far the result lies off the nominal point.
PARTICIPANTS = {"A": (4, 1.0, 0.2), "B": (9, 0.8, -0.3), "C": (20, 2.0, 0.1), "D": (26, 0.5, 0.4)}
RUNS = {"1": (1, 0.6, 0), "2": (13, 0.7, 0), "3": (30, 0.9, 0)}
IN_PARENT = {"A": 1.5, "B": 1.0, "X": 0.7, "Y": 1.2}
# A comparison that was linked to the parent before, through A and X.
IN_EARLIER = {"A": 0.9, "X": 1.3, "D": 0.6, "Z": 1.1}


@dataclass
class World:
    # The tables of comparison.toml.
    settings: dict = field(default_factory=lambda: defaultdict(dict))
    runs: dict = field(default_factory=lambda: {"1": RUNS["1"]})
    # The parts of an error that it shares with others, by their names. A parent's laboratory is ("parent", name).
    parts: dict = field(default_factory=lambda: defaultdict(dict))
    pilot_r: float = 0.0
    cycles: tuple = ("",)
    zeroed: bool = False
    # Each as its stated value and its standard uncertainty.
    rate: tuple = (0, 0)
    slope: tuple = (0, 0)
    u_visit: float = 0.0
    # Whether the parent's file, and the file here, hold degrees of equivalence with a weighted mean.
    parent_finished: bool = False
    here_finished: bool = False
    # The standard uncertainty of a stated reference value, and whether each laboratory has one of its own.
    u_stated: float = 0.0
    own_artefacts: bool = False
    has_earlier: bool = False
    correlations: str = ""

    def comparison(self):
        names = {}
        self._tables(lambda name: names.setdefault(name, np.zeros(1)))
        draws = dict(zip(names, _orthonormal(len(names)), strict=True))
        here, parent = self._tables(draws.__getitem__)
        tables = (
            f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
            for name, keys in self.settings.items()
        )
        tables_beside = {"r.csv": self.correlations} if self.correlations else {}
        comparison = comparison_of(here, "".join(tables), parent=parent, tables=tables_beside)
        return self._with_stated(comparison, draws) if self.u_stated else comparison

    def _stated(self, draw, lab):
        return self.u_stated * draw(("stated", lab if self.own_artefacts else ""))

    def _with_stated(self, comparison, draws):
        """The true value is zero on the day that results are corrected to."""

        def value(result):
            return Decimal(f"{self._stated(draws.__getitem__, result.entry.lab)[int(result.point[0]) - 1]:.12f}")

        u = Decimal(str(self.u_stated))
        if self.own_artefacts:
            results = tuple(replace(one, reference=value(one), u_reference=u) for one in comparison.results)
            return replace(comparison, results=results)
        rows = {f"{','.join(one.point)},{value(one)},{u}": None for one in comparison.results}
        stated = table_of("stated.csv", "\n".join(["p,way,value,u", *rows]))
        return replace(comparison, side_tables={**comparison.side_tables, "stated.csv": stated})

    def _tables(self, draw):
        visits = {(lab, ""): visit for lab, visit in PARTICIPANTS.items()}
        visits |= {("P", run): visit for run, visit in self.runs.items()}
        ways = ("load", "zero") if self.zeroed else ("load",)
        layers = [(cycle, way) for cycle in self.cycles for way in ways]

        def own(who, u, layer):
            parts = {"pilot": math.sqrt(self.pilot_r) * u} if who[0] == "P" else self.parts[who]
            rest = math.sqrt(u**2 - sum(part**2 for part in parts.values()))
            return rest * draw((who, layer)) + sum(part * draw((name, layer)) for name, part in parts.items())

        rate = self.rate[0] + self.rate[1] * draw("rate")
        slope = self.slope[0] + self.slope[1] * draw("slope")
        rows = []
        for who, (day, u, off) in visits.items():
            # The pilot's runs that are combined count as one visit.
            visit = self.u_visit * draw(("visit", who[0] if self.pilot_r else who)) if self.u_visit else 0
            if self.u_stated:
                self._stated(draw, who[0])
            for cycle, way in layers:
                # A reading is this much less certain than the result that it goes into.
                scale = math.sqrt(len(self.cycles) / len(ways))
                x = scale * own(who, u, (cycle, way))
                if way == "load":
                    x = x + rate * day + slope * off + visit
                rows.append((f"{who[0]},{who[1]},{cycle},{way},2026-01-{day:02}", off * (way == "load"), x, scale * u))
        parent = []
        for lab, u in IN_PARENT.items() if "link" in self.settings else ():
            signed = (own(("parent", lab), u, layer) * (1 if layer[1] == "load" else -1) for layer in layers)
            parent.append((f"{lab},,,load,", 0, sum(signed) / math.sqrt(len(layers)), u))
        earlier = _earlier(parent, self.parent_finished, draw) if self.has_earlier else ""
        return _table(rows, self.here_finished), parent and _table(parent, self.parent_finished) + earlier


def _earlier(parent, finished, draw):
    """Further rows for the parent's table. Each states the scatter of its d."""
    there = {row[0][0]: row[2] for row in parent}
    reference = np.average([*there.values()], axis=0, weights=[u**-2 for u in IN_PARENT.values()]) if finished else 0
    x = {lab: u * draw(("earlier", lab)) for lab, u in IN_EARLIER.items()}
    weights = [1 / (IN_PARENT[lab] ** 2 + IN_EARLIER[lab] ** 2) for lab in "AX"]
    link = np.average([there[lab] - reference - x[lab] for lab in "AX"], axis=0, weights=weights)
    return "".join(
        f"\n{lab},,,load,,{p},{p},{d:.12f},{np.sqrt(np.mean((x[lab] + link) ** 2))},{u},CC.1"
        for lab, u in IN_EARLIER.items()
        for p, d in enumerate(x[lab] + link, 1)
    )


@dataclass
class Petals:
    """Three artefacts for least squares. P and A join them, and `r` of each laboratory's variance persists."""

    model: str
    r: float = 0.0
    excluded: str = ""
    # "stated" or "fitted". Each artefact has a rate of its own.
    drift: str = ""
    # The variance of a standard that B and C share, and the standard uncertainty of an error at each visit.
    shared: float = 0.0
    u_visit: float = 0.0

    def comparison(self):
        names = {}
        self._rows(lambda name: names.setdefault(name, np.zeros(1)))
        rows = self._rows(dict(zip(names, _orthonormal(len(names)), strict=True)).__getitem__)
        settings = f'[least_squares]\nartefact = "way"\nmodel = "{self.model}"\nr = {self.r}\n'
        settings += f'[reference]\nmethod = "least-squares"\nexclude = {list(self.excluded)}\n'
        if self.drift:
            settings += '[drift]\ndate = "2025-12-31"\n' + "rate = 0.1\nu = 0.05\n" * (self.drift == "stated")
        if self.shared:
            settings += f'[[correlation]]\nlabs = ["B", "C"]\nr = {self.shared / (0.8 * 2.0)}\n'
        if self.u_visit:
            settings += f'[stability]\nu = {self.u_visit}\nin_pairs = "twice"\n'
        return comparison_of("\n".join(["lab,run,way,date,p,value,u", *rows]), settings)

    def _rows(self, draw):
        visits = [(lab, "", way, *PARTICIPANTS[lab][:2]) for lab, way in ("Aa", "Ab", "Ba", "Cb", "Db", "Dc")]
        visits += [("P", run, way, *RUNS[run][:2]) for way in "abc" for run in ("13" if self.drift else "1")]
        rows = []
        for lab, run, way, day, u in visits:
            # B and C measure one artefact each, so nothing of theirs needs to persist.
            name, part = ("standard", self.shared) if lab in "BC" else (lab, self.r * u**2)
            x = math.sqrt(part) * draw(name) + math.sqrt(u**2 - part) * draw((lab, run, way))
            x = x + self.u_visit * draw(("visit", lab, way)) + bool(self.drift) * (0.1 + 0.05 * draw(way)) * day
            rows += (f"{lab},{run},{way},2026-01-{day:02},{p},{value:.12f},{u}" for p, value in enumerate(x, 1))
        return rows


@cache
def _orthonormal(count):
    return math.sqrt(count) * np.linalg.qr(np.random.default_rng(count).normal(size=(count, count)))[0]


def _table(rows, finished):
    u = np.array([row[3] for row in rows])
    x = np.array([row[2] for row in rows])
    u_d, u_x = u, [""] * len(u)
    if finished:
        x, u_d, u_x = x - np.average(x, axis=0, weights=u**-2), np.sqrt(u**2 - 1 / (u**-2).sum()), u
    lines = (
        f"{row[0]},{p},{p + row[1]:.2f},{value:.12f},{u_d[index]},{u_x[index]}"
        for index, row in enumerate(rows)
        for p, value in enumerate(x[index], 1)
    )
    return "\n".join(["lab,run,cycle,way,date,p,actual,value,u,u_x,comparison", *lines])


def method(name, **options):
    return lambda world: world.settings["reference"].update(method=f'"{name}"', **options)


def excluded(world):
    world.settings["reference"]["exclude"] = '["B"]'


def sole_reference(world):
    world.settings["reference"].update(contributors='["A"]', fewest=1)


def stated_value(world):
    world.settings["reference"].update(method='"stated"', file='"stated.csv"')
    world.u_stated = 0.7


def own_artefacts(world):
    world.settings["reference"]["method"] = '"stated"'
    world.u_stated, world.own_artefacts = 0.7, True


def link(world, name="weighted-mean-of-differences"):
    world.settings["reference"]["method"] = '"link"'
    table = {"comparison": '"CC"', "file": '"parent.csv"', "labs": '["A", "B"]', "own_covariance": "true"}
    world.settings["link"] = table | {"method": f'"{name}"'} | world.settings["link"]


def link_of_means(world):
    world.settings["link"]["method"] = '"difference-of-weighted-means"'
    link(world)


def persisting_errors(world):
    link(world)
    r = world.settings["link"]["r"] = 1 / 3
    for lab in "AB":
        part = math.sqrt(r * PARTICIPANTS[lab][1] * IN_PARENT[lab])
        world.parts[lab, ""][f"standard of {lab}"] = world.parts["parent", lab][f"standard of {lab}"] = part


def parent_with_its_reference_value(world):
    link(world)
    world.parent_finished = True


def finished_here(world):
    link(world)
    world.settings["link"]["input"] = '"degrees-of-equivalence"'
    world.here_finished = True


def family(world):
    link(world)
    world.has_earlier = True
    world.settings["link"]["earlier"] = '[{ comparison = "CC.1", labs = ["A", "X"] }]'


def link_through_an_earlier_comparison(world):
    family(world)
    world.settings["link"]["labs"] = '["A", "B", "D"]'


def traceable_by_file(world):
    traceable(world)
    world.correlations = f"lab_i,run_i,lab_j,run_j,r,reason\nA,,C,,{world.settings['[correlation]']['r']},"
    world.settings["[correlation]"] = {"file": '"r.csv"'}


def traceable(world):
    world.settings["[correlation]"].update(labs='["A", "C"]', r=0.5 / (1 * 2))
    world.parts["A", ""]["standard of A"] = world.parts["C", ""]["standard of A"] = math.sqrt(0.5)


def pilot(enter, **options):
    def feature(world):
        world.runs = world.runs if len(world.runs) > 1 else RUNS
        world.pilot_r = 0.4 if enter == "mean" else 0
        world.settings["pilot_runs"] = {"enter": f'"{enter}"', **options} | ({"r": 0.4} if world.pilot_r else {})

    return feature


def _with_runs(world):
    if "pilot_runs" not in world.settings:
        pilot("mean")(world)


def loops(world):
    _with_runs(world)
    world.settings["loops"]["interpolate"] = "false"


def interpolated_loops(world):
    loops(world)
    world.settings["loops"]["interpolate"] = "true"
    world.rate = (0.1, 0.3)


def yearly_drift(world):
    stated_drift(world)
    world.settings["drift"].update(rate=36.525, u=18.2625, per='"year"')


def stated_drift(world):
    world.rate = (0.1, 0.05)
    world.settings["drift"].update(rate=0.1, u=0.05, date="2025-12-31")


def drift_from_two_runs(world):
    _with_runs(world)
    world.runs, world.rate = {run: RUNS[run] for run in "13"}, (0.1, 0.3)
    world.settings["drift"]["date"] = "2025-12-31"


def drift_from_residuals(world):
    drift_from_two_runs(world)
    world.runs = {run: (day, 0.7, 0) for run, (day, _, _) in RUNS.items()}


def slope(world):
    world.slope = (1, 2)
    world.settings["nominal"].update(slope=1, u=2)


def zero(world):
    world.zeroed = True
    world.settings["zero"].update(at='{ way = "zero" }', add_uncertainty="true")


def cycles(world):
    world.cycles = ("1", "2")
    world.settings["cycles"]["uncertainty"] = '"independent"'


def error_at_each_visit(world):
    world.u_visit = 0.6
    world.settings["stability"].update(u=0.6, in_pairs='"twice"')


ESTIMATORS = {
    "weighted mean": method("weighted-mean"),
    "propagated mean": method("mean", mean_uncertainty='"propagated"'),
    "cut-off": method("cutoff-weighted-mean"),
}
STATED = {"stated value": stated_value, "own artefacts": own_artefacts}
PILOT = {"each run": pilot("each"), "one run": pilot("run", run=1), "mean of runs": pilot("mean")}
LOOPS = {"loops": loops, "interpolated loops": interpolated_loops}
DRIFTS = {
    "stated drift": stated_drift,
    "yearly drift": yearly_drift,
    "two runs": drift_from_two_runs,
    "residuals": drift_from_residuals,
}
LINKS = {
    "link of differences": link,
    "link of means": link_of_means,
    "persisting errors": persisting_errors,
    "parent's doe.csv": parent_with_its_reference_value,
    "finished here": finished_here,
    "family": family,
    "through an earlier": link_through_an_earlier_comparison,
}
FEATURES = {
    **(ESTIMATORS | STATED | LINKS | PILOT | LOOPS | DRIFTS),
    "excluded": excluded,
    "sole reference": sole_reference,
    "traceable": traceable,
    "traceable by file": traceable_by_file,
    "slope": slope,
    "zero": zero,
    "cycles": cycles,
    "visits": error_at_each_visit,
}
