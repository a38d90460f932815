"""The JSON under /api/."""

import sqlite3
from datetime import UTC, datetime

from aiohttp import web

from ssdh_daemon.outbreak import Outbreak
from ssdh_daemon.recorder import Recorder
from ssdh_daemon.state import State

_CLOSED_LISTED = 100


def api_routes(state: State, recorder: Recorder) -> list[web.RouteDef]:
    async def outbreaks(_: web.Request) -> web.Response:
        """The open ones, latest activity first, then those most recently closed."""
        try:
            closed = await recorder.recently_closed(_CLOSED_LISTED)
        except sqlite3.Error as error:
            return web.json_response({"error": f"journal: {error}"}, status=503)
        active = sorted(state.open.values(), key=lambda outbreak: -outbreak.active_at)
        return web.json_response([_summary(outbreak) for outbreak in active + closed])

    return [web.get("/api/outbreaks", outbreaks)]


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
