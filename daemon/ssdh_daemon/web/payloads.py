"""The JSON that the API gives. docs/page.md describes each field."""

from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import islice

from pydantic_core import to_json

from ssdh.detectors import DETECTORS
from ssdh.ids import printable
from ssdh.weighing import read_evidence
from ssdh_daemon.outbreak import Outbreak
from ssdh_daemon.state import State
from ssdh_daemon.web.neighbourhood import neighbourhood
from ssdh_daemon.web.snapshot import Snapshot
from ssdh_daemon.web.timeline import timeline

_DOWN_LISTED = 100
_REJECTIONS_LISTED = 20


def status(state: State) -> bytes:
    site, down = state.locator.site, state.sensors.down
    newest = max(state.open.values(), key=lambda one: one.number, default=None)
    problems = {
        "broker": state.broker_problem,
        "journal": state.journal_problem,
        "reload": state.reload_problem,
    }
    return to_json(
        {
            "version": f"{state.loaded_at}-{state.changes.version}",
            "problems": {part: printable(cause) for part, cause in problems.items() if cause},
            "detector": site.settings.detector,
            "nodes": site.hypergraph.node_count,
            "groups": site.hypergraph.group_count,
            "sensors": len(site.sensors),
            "reports_topic": f"{state.config.mqtt.prefix}/reports/<sensor>",
            "open_outbreaks": len(state.open),
            "newest_open": newest.name if newest else None,
            "down_count": len(down),
            "down": [
                {"sensor": sensor, "since": _iso(since)}
                for sensor, since in islice(reversed(down.items()), _DOWN_LISTED)
            ],
            "rejections": [
                {"at": _iso(at), **rejection.model_dump()}
                for at, rejection in islice(reversed(state.rejections), _REJECTIONS_LISTED)
            ],
        }
    )


def listing(outbreaks: Iterable[Outbreak]) -> bytes:
    return to_json([_summary(one) for one in outbreaks])


def outbreak(snapshot: Snapshot) -> bytes:
    one, site = snapshot.outbreak, snapshot.site
    reading = read_evidence(site, one.reports, one.complete_through, snapshot.down)
    detector = DETECTORS.get(one.estimate.detector if one.estimate else site.settings.detector)
    details = {
        "active_at": _iso(one.active_at),
        "late": one.late,
        "unfit": len(one.unfit),
        "detection_failed": one.detection_failed,
        "lowest_wins": detector and detector.lowest_wins,
        "estimate": one.estimate,
        "history": [
            {
                "at": _iso(moment.at),
                "reports": moment.reports,
                "leaders": [leader._asdict() for leader in moment.leaders],
            }
            for moment in one.history
        ],
        "timeline": timeline(site, reading),
        "neighbourhood": neighbourhood(site, reading, one.estimate),
    }
    return to_json(_summary(one) | details, by_alias=True)


def _summary(outbreak: Outbreak) -> dict[str, object]:
    estimate = outbreak.estimate
    return {
        "outbreak": outbreak.name,
        "number": outbreak.number,
        "state": "open" if outbreak.closed_at is None else "closed",
        "opened_at": _iso(outbreak.opened_at),
        "closed_at": _iso(outbreak.closed_at),
        "reports": estimate.reports if estimate else None,
        "source": estimate.source if estimate else None,
        "probability": estimate.ranking[0].probability if estimate and estimate.ranking else None,
    }


def _iso(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="seconds")
