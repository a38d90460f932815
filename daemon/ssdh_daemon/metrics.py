"""The daemon's own metrics. Those of each outbreak are in `outbreak_metrics`."""

from collections.abc import Iterator
from importlib.metadata import version

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    ProcessCollector,
    disable_created_metrics,
)
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from ssdh_daemon.inbox import Inbox
from ssdh_daemon.lifecycle import Outcome
from ssdh_daemon.outbreak_metrics import OutbreakMetrics
from ssdh_daemon.state import State

_OUTCOMES = ("accepted", "duplicate", "late", "retracted", "rejected")
_KINDS = ("reports", "control", "sensors", "other")
_ACTIONS = ("open", "close", "reopen", "retract", "restore", "complete")
_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)


class Metrics:
    def __init__(self, state: State, inbox: Inbox) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self.registry = registry = CollectorRegistry()

        def counter(name: str, text: str, label: str = "", known: tuple[str, ...] = ()) -> Counter:
            made = Counter(f"ssdh_{name}", text, [label] if label else [], registry=registry)
            for value in known:  # A series that starts at 0 shows its first increase.
                made.labels(value)
            return made

        def seconds(name: str, text: str) -> Histogram:
            return Histogram(f"ssdh_{name}_seconds", text, buckets=_SECONDS, registry=registry)

        self._messages = counter("messages", "Messages journalled, by topic.", "kind", _KINDS)
        self._reports = counter("reports", "Reports, by what became of them.", "outcome", _OUTCOMES)
        self._qos0 = counter("qos0_reports", "Reports sent at QoS 0, which can be lost unseen.")
        self._events = counter("lifecycle_events", "Changes to outbreaks.", "action", _ACTIONS)
        self._rejections = counter("rejections", "Rejected reports and other messages.", "reason")
        self.rejections_unpublished = counter(
            "rejections_unpublished", "Rejections past the rate limit: counted and no more."
        )
        self.connections = counter("broker_connections", "Times connected and subscribed.")
        self.sessions_lost = counter(
            "broker_sessions_lost", "Times the broker had forgotten the daemon and its queue."
        )
        self.detection_failures = counter("detection_failures", "Estimates that ended in an error.")
        self.update_latency = seconds(
            "update_latency", "From a message's arrival to publishing the estimate that holds it."
        )
        self.detection_seconds = seconds("detection", "Time to make one estimate.")
        self.commit_seconds = seconds("journal_commit", "Time to read and commit one batch.")
        ProcessCollector(namespace="ssdh", registry=registry)
        registry.register(_Condition(state, inbox))
        registry.register(OutbreakMetrics(state))

    def count(self, outcome: Outcome) -> None:
        for counter, counts in (
            (self._messages, outcome.messages),
            (self._reports, outcome.reports),
            (self._rejections, outcome.reasons),
        ):
            for label, count in counts.items():
                counter.labels(label).inc(count)
        for action, _ in outcome.events:
            self._events.labels(action).inc()
        self._qos0.inc(outcome.qos0_reports)


class _Condition(Collector):
    """Gauges read from the state at each scrape."""

    def __init__(self, state: State, inbox: Inbox) -> None:
        self._state, self._inbox = state, inbox
        self._version = version("ssdh")

    def collect(self) -> Iterator[Metric]:
        state = self._state
        info = GaugeMetricFamily("ssdh_info", "Always 1.", labels=["version", "detector"])
        info.add_metric([self._version, state.config.detection.detector], 1)
        yield info
        unlabelled = max(0, len(state.open) - state.config.limits.labelled_outbreaks)
        unfit = sum(len(outbreak.unfit) for outbreak in state.open.values())
        for name, text, value in (
            ("ready", "1 while reports are being taken.", not state.problem),
            ("broker_connected", "1 while connected and subscribed.", not state.broker_problem),
            (
                "broker_dropped_messages",
                "Messages that the broker has dropped for any client, where it tells.",
                state.broker_dropped,
            ),
            ("journal_writable", "0 while commits fail.", not state.journal_problem),
            ("queue_bytes", "Memory held by messages not yet committed.", self._inbox.used_bytes),
            ("config_last_reload_successful", "0 after a bad reload.", not state.reload_problem),
            (
                "config_last_reload_success_timestamp_seconds",
                "When the configuration in use was loaded.",
                state.loaded_at,
            ),
            ("sensors", "Sensors in the plan.", len(state.locator.site.sensors)),
            ("sensors_down", "Sensors known to be down.", len(state.sensors.down)),
            ("outbreaks_open", "Open outbreaks.", len(state.open)),
            ("outbreaks_unlabelled", "Open outbreaks past the limit on series.", unlabelled),
            ("reports_unfit", "Open outbreaks' stored reports that no longer fit.", unfit),
        ):
            yield GaugeMetricFamily(f"ssdh_{name}", text, None if value is None else float(value))
