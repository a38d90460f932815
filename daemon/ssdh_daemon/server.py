"""The HTTP server: metrics, health and the API."""

from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import asynccontextmanager

from aiohttp import web
from prometheus_client import CollectorRegistry, generate_latest

from ssdh import InputError
from ssdh_daemon.config import Http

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


@asynccontextmanager
async def serve_http(http: Http, routes: Iterable[web.RouteDef]) -> AsyncIterator[str]:
    """Gives the URL that it serves."""
    app = web.Application()
    app.add_routes(routes)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.5)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, *http.address).start()
        except (OSError, UnicodeError) as error:
            raise InputError(f"http.listen: cannot listen on {http.listen}: {error}") from None
        host, port = runner.addresses[0][:2]
        yield f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    finally:
        await runner.cleanup()
