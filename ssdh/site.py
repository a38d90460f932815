"""What stays fixed from one outbreak to the next."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime

from ssdh.cache import BoundedCache
from ssdh.clock import Clock
from ssdh.errors import InputError, quoted
from ssdh.hypergraph import Hypergraph
from ssdh.ids import means_unknown
from ssdh.paths import Distances
from ssdh.reports import Report
from ssdh.settings import Settings

DEFAULT_CACHE_BYTES = 64 * 2**20


class Site:
    """A hypergraph, its sensors and the settings, with the caches that detectors share."""

    def __init__(
        self,
        hypergraph: Hypergraph,
        sensors: Iterable[object],
        settings: Settings,
        cache_bytes: int = DEFAULT_CACHE_BYTES,
        distances: Distances | None = None,
    ) -> None:
        self.hypergraph = hypergraph
        self.settings = settings
        self.is_sensor = hypergraph.mask_of(sensors, "sensor")
        self.is_sensor.flags.writeable = False
        self.sensor_count = int(self.is_sensor.sum())
        self.cache = BoundedCache(cache_bytes // 2)
        self.distances = distances or Distances(hypergraph, cache_bytes // 2)

    def check(self, report: Report) -> Report:
        """The report with its ids spelled as in the hypergraph. Raises InputError if unfit."""
        hypergraph = self.hypergraph
        node = hypergraph.index_of(report.sensor, "sensor")
        if not (report.traced or self.is_sensor[node]):
            raise InputError(
                f"{quoted(report.sensor)} is not a sensor in the plan; "
                'a contact tracer\'s report needs "traced": true',
                "not_a_sensor",
            )
        sensor, infector = hypergraph.nodes[node], report.infector
        if infector and means_unknown(infector) and infector not in hypergraph.index:
            infector = None
        if infector is not None:
            infector = hypergraph.nodes[hypergraph.index_of(infector, "infector")]
            if not report.infected:
                raise InputError(
                    f"{quoted(sensor)} says it is not infected, yet names an infector",
                    "contradiction",
                )
            if infector == sensor:
                raise InputError(f"{quoted(sensor)} names itself as its infector", "contradiction")
        clock = Clock(self.settings, isinstance(report.time, datetime))
        if clock.onset_known and clock.step_of(report.time) < 0:
            raise InputError(
                f"the time {report.time} is before the onset, {clock.time_of(0)}", "before_onset"
            )
        if (sensor, infector) == (report.sensor, report.infector):
            return report
        return report.model_copy(update={"sensor": sensor, "infector": infector})
