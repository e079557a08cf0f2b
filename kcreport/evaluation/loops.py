"""Each result as its difference from the pilot's runs before and after it.

The differences are counted from the mean of all the pilot's runs, as if that were the value 0. So the pilot's own
result keeps the error of that mean, and another result takes on only what sets its two runs apart from it.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from kcreport.diagnostics import Diagnostics, InputError, fault
from kcreport.evaluation.arithmetic import between
from kcreport.evaluation.circulation import Circulation
from kcreport.evaluation.errors import Components, summed
from kcreport.evaluation.readings import Measurement, after_withdrawal, where, who
from kcreport.model.comparison import Comparison
from kcreport.numbers import EXACT

_ORDER_HINT = "give dates in a column `date`, or list every run in [[circulation]]"


def as_differences(comparison: Comparison, circulation: Circulation, readings: list[Measurement]) -> list[Measurement]:
    """For the readings of one point, with the pilot's runs already set aside."""
    runs = [reading for reading in readings if reading.role == "pilot-run"]
    pilot = comparison.settings.pilot
    origin = next((one.error for one in readings if one.entry.lab == pilot and one.role == "compared"), {})
    diagnostics = Diagnostics()
    differences = []
    for reading in readings:
        with diagnostics.collecting():
            if reading.role != "compared":
                differences.append(reading)
            elif reading.entry.lab == pilot:
                differences.append(replace(reading, value=Decimal(0)))
            else:
                differences.append(_Loop(comparison, circulation, reading).difference(runs, origin))
    diagnostics.raise_errors()
    return differences


def _apart(origin: Components, before: Measurement, after: Measurement, share: float) -> Components:
    """What cancels leaves noise, which would count as a correlation."""
    error = summed([(1, origin), (share - 1, before.error), (-share, after.error)])
    return {source: amount for source, amount in error.items() if abs(amount) > 1e-13 * before.u_own}


class _Loop:
    """The loop that one reading was measured in."""

    def __init__(self, comparison: Comparison, circulation: Circulation, reading: Measurement) -> None:
        assert comparison.settings.loops
        self.settings = comparison.settings.loops
        self.comparison = comparison
        self.circulation = circulation
        self.reading = reading
        names = circulation.loops(reading)
        if len(names) > 1:
            raise self._fault("is listed in several loops", "name its runs, or give the results a column `loop`")
        self.name = names.pop() if names else ""

    def difference(self, runs: Sequence[Measurement], origin: Components) -> Measurement:
        before, after = self._neighbours(runs)
        part, whole = self._way(before, after)
        share = part / whole
        reading = self.reading
        return replace(
            reading,
            value=EXACT.subtract(reading.value, between(before.value, after.value, part, whole)),
            shared=summed([(1, reading.shared), (1, _apart(origin, before, after, share))]),
            reported=reading.as_reported,
            loop=self.name,
            pilot_runs=tuple(dict.fromkeys((before.entry, after.entry))),
        )

    def _neighbours(self, runs: Sequence[Measurement]) -> tuple[Measurement, Measurement]:
        own = self.circulation.in_order([run for run in runs if self._holds(run)], self.name)
        times = self.circulation.times([self.reading, *own], self.name)
        if times is None and len(own) == 2:
            return own[0], own[1]
        if times is None and len(own) > 2:
            raise self._fault("cannot be placed between two of the pilot's runs", _ORDER_HINT)
        before, after = own, own[:0]
        if times:
            if times[0] in times[1:]:
                raise self._fault("has the same date as a run of the pilot", "list every run in [[circulation]]")
            earlier = sum(time < times[0] for time in times[1:])
            before, after = own[:earlier], own[earlier:]
        if not own or not (self.settings.one_sided or (before and after)):
            side = "after" if before else "before"
            loop = f' in loop "{self.name}"' if self.name else ""
            raise self._fault(
                f"has no run of the pilot {side} it{loop}{where(self.comparison.axes, self.reading.point)}"
                + after_withdrawal(self.comparison, self.comparison.settings.pilot),
                "list a run that serves two loops in [[circulation]] once for each; loops.one_sided = true "
                "accepts a single run, and [[run]] leaves a result out",
            )
        return before[-1] if before else after[0], after[0] if after else before[-1]

    def _holds(self, run: Measurement) -> bool:
        """A run of the pilot that names no loop belongs to them all."""
        names = self.circulation.loops(run)
        if names and not self.name and len(names | self._other_loops()) > 1:
            raise self._fault("is in no loop", "give its loop in a column `loop`, or in [[circulation]]")
        return not names or not self.name or self.name in names

    def _other_loops(self) -> set[str]:
        listed = {visit.loop for visit in self.comparison.settings.circulation}
        return (listed | {result.loop for result in self.comparison.results}) - {""}

    def _way(self, before: Measurement, after: Measurement) -> tuple[int, int]:
        """How far the reading lies from the first run towards the second."""
        if not self.settings.interpolate or before is after:
            return 1, 2
        if not (before.date and after.date and self.reading.date):
            raise self._fault("needs its own date and those of the pilot's runs, to interpolate", _ORDER_HINT)
        whole = (after.date - before.date).days
        return ((self.reading.date - before.date).days, whole) if whole else (1, 2)

    def _fault(self, what: str, hint: str) -> InputError:
        return fault(self.comparison.place("loops"), f"{who(self.reading.entry)} {what}", hint)
