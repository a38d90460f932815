"""The routes for Prometheus and for probes."""

from collections.abc import Callable

from aiohttp import web
from prometheus_client import CollectorRegistry, generate_latest

_METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8"

Probe = Callable[[], str | None]
"""Gives what is wrong, or None."""


def monitoring_routes(
    registry: CollectorRegistry, *, healthy: Probe, ready: Probe
) -> list[web.RouteDef]:
    async def metrics(_: web.Request) -> web.Response:
        return web.Response(body=generate_latest(registry), headers={"Content-Type": _METRICS_TYPE})

    def check(path: str, probe: Probe) -> web.RouteDef:
        async def answer(_: web.Request) -> web.Response:
            problem = probe()
            return web.Response(text=f"{problem or 'ok'}\n", status=503 if problem else 200)

        return web.get(path, answer)

    return [web.get("/metrics", metrics), check("/-/healthy", healthy), check("/-/ready", ready)]
