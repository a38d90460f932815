"""From a set of reports to what the detectors may believe, whatever order they came in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime
from itertools import takewhile
from typing import TYPE_CHECKING, Literal, NamedTuple

from ssdh.clock import Clock
from ssdh.errors import quoted
from ssdh.estimate import Conflict, Notice
from ssdh.reports import Report
from ssdh.times import Time

if TYPE_CHECKING:
    from ssdh.site import Site

NOBODY = -1
Completeness = Time | Literal["last"] | None
_MOST_CONFLICTS_LISTED = 100


class Case(NamedTuple):
    """A node's infection. `infector` is NOBODY where the report names none."""

    step: int
    node: int
    infector: int


@dataclass(frozen=True, slots=True)
class Evidence:
    """One outbreak's reports as node indices and steps. A known onset is step 0."""

    cases: tuple[Case, ...]
    """Ascending, at most one a node."""
    onset_known: bool = True
    complete_through: int = 0
    """Up to this step, a sensor without a case has kept silent."""
    well_at: tuple[tuple[int, int], ...] = ()
    """(node, step) of nodes that said they were still well."""
    down: frozenset[int] = frozenset()
    """Sensors whose silence means nothing."""

    @property
    def first_cases(self) -> tuple[Case, ...]:
        return tuple(takewhile(lambda case: case.step == self.cases[0].step, self.cases))


@dataclass(frozen=True, slots=True)
class Reading:
    """The evidence, with what had to be settled or left out to get it."""

    evidence: Evidence
    clock: Clock
    conflicts: tuple[Conflict, ...]
    notices: tuple[Notice, ...]


def read_evidence(
    site: Site, reports: Collection[Report], complete_through: Completeness, down: Iterable[str]
) -> Reading:
    """Weigh reports that `Site.check` has passed."""
    notices: list[Notice] = []
    clock = _choose_clock(site, reports, notices)
    timed = [(clock.step_of(r.time), r) for r in reports if clock.reads(r.time)]
    if len(timed) < len(reports):
        message = "Reports mix step numbers and timestamps; the rarer kind is left out."
        notices.append(Notice(code="mixed_times", message=message))

    first, last = _main_run([step for step, r in timed if r.infected], site.settings.max_gap)
    outliers = [r.sensor for step, r in timed if r.infected and not first <= step <= last]
    if outliers:
        notices.append(_outlier_notice(outliers, site.settings.max_gap, clock.onset_known))
        if not clock.onset_known:
            timed = [(step, r) for step, r in timed if first <= step <= last or not r.infected]

    cases, well_at, conflicts = _settle(site, timed)
    heard = [case.step for case in cases if site.is_sensor[case.node] and case.step <= last]
    newest = max(heard, default=first - 1)
    if complete_through == "last":
        complete = newest
    elif complete_through is not None and clock.reads(complete_through):
        complete = clock.step_of(complete_through)
    else:
        complete = newest - 1
    index = site.hypergraph.index
    down_nodes = frozenset(index[sensor] for sensor in down if sensor in index)
    evidence = Evidence(cases, clock.onset_known, complete, well_at, down_nodes)
    return Reading(evidence, clock, conflicts, tuple(notices))


def _choose_clock(site: Site, reports: Collection[Report], notices: list[Notice]) -> Clock:
    stamped = sum(isinstance(report.time, datetime) for report in reports)
    clock = Clock(site.settings, uses_timestamps=2 * stamped > len(reports))
    if clock.uses_timestamps and isinstance(site.settings.onset, int):
        message = "The onset is set as a step but reports carry timestamps; it is taken as unknown."
        notices.append(Notice(code="onset_ignored", message=message))
    return clock


def _main_run(steps: list[int], max_gap: int) -> tuple[int, int]:
    """The span of the largest run of steps with no long gap; of equal runs, the earliest."""
    if not steps:
        return 0, 0
    runs: list[list[int]] = []
    for step in sorted(steps):
        if not runs or step - runs[-1][-1] > max_gap:
            runs.append([])
        runs[-1].append(step)
    main = max(runs, key=len)
    return main[0], main[-1]


def _outlier_notice(sensors: list[str], max_gap: int, onset_known: bool) -> Notice:
    others = f" and {len(sensors) - 1} more" if len(sensors) > 1 else ""
    fate = "Check the clock." if onset_known else "It is left out; check the clock."
    message = (
        f"The time reported by {quoted(min(sensors))}{others} is over {max_gap} steps "
        f"from the other reports. {fate}"
    )
    return Notice(code="time_outlier", message=message)


def _settle(
    site: Site, timed: list[tuple[int, Report]]
) -> tuple[tuple[Case, ...], tuple[tuple[int, int], ...], tuple[Conflict, ...]]:
    """One story a node: the earliest infection holds, then a named infector, then the first id."""
    index = site.hypergraph.index
    by_node: defaultdict[int, list[tuple[int, Report]]] = defaultdict(list)
    for entry in timed:
        by_node[index[entry[1].sensor]].append(entry)

    cases, well_at = [], []
    conflicts: list[Conflict] = []
    for node, entries in sorted(by_node.items()):
        claims = [
            Case(step, node, NOBODY if report.infector is None else index[report.infector])
            for step, report in entries
            if report.infected
        ]
        case = min(claims, key=lambda c: (c.step, c.infector == NOBODY, c.infector), default=None)
        if case is not None:
            cases.append(case)
            if len(entries) == 1:
                continue
        well = [step for step, report in entries if not report.infected]
        believed = [step for step in well if case is None or step < case.step]
        if believed:
            well_at.append((node, max(believed)))
        disputed = len(set(claims)) > 1 or len(believed) < len(well)
        if case is not None and disputed and len(conflicts) < _MOST_CONFLICTS_LISTED:
            conflicts.append(_conflict(site, case, entries))
    return tuple(sorted(cases)), tuple(well_at), tuple(conflicts)


def _conflict(site: Site, case: Case, entries: list[tuple[int, Report]]) -> Conflict:
    infector = None if case.infector == NOBODY else site.hypergraph.nodes[case.infector]
    kept, overruled = [], []
    for step, report in sorted(entries, key=lambda entry: (entry[0], entry[1].to_json())):
        if report.infected and (step, report.infector) == (case.step, infector):
            kept.append(report)
        elif report.infected or step >= case.step:
            overruled.append(report)
    listed = tuple(overruled[:_MOST_CONFLICTS_LISTED])
    return Conflict(sensor=kept[0].sensor, kept=kept[0], overruled=listed)
