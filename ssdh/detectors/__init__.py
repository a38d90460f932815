"""The detectors by name. To add one, write a module with `rank(site, evidence)` and list it."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from ssdh.ids import none_of

if TYPE_CHECKING:
    from ssdh.detectors.ranking import Ranking
    from ssdh.evidence import Evidence
    from ssdh.site import Site


@dataclass(frozen=True, slots=True)
class Detector:
    name: str
    module: str
    lowest_wins: bool

    def rank(self, site: Site, evidence: Evidence) -> Ranking:
        """At least one node, for evidence with at least one case."""
        ranking: Ranking = import_module(f"{__name__}.{self.module}").rank(site, evidence)
        return ranking


DETECTORS = {
    detector.name: detector
    for detector in (
        Detector("ssdh", "ssdh", lowest_wins=True),
        Detector("bayes", "bayes", lowest_wins=False),
        Detector("first-infector", "first_infector", lowest_wins=True),
        Detector("gmla", "gmla", lowest_wins=False),
        Detector("snf", "snf", lowest_wins=False),
        Detector("gfnl", "gfnl", lowest_wins=True),
        Detector("grsl", "grsl", lowest_wins=True),
    )
}


def detector_named(name: str) -> Detector:
    if name not in DETECTORS:
        raise none_of(name, "detectors", DETECTORS)
    return DETECTORS[name]
