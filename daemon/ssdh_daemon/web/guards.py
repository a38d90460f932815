"""Who is answered, and what a browser may do with the answer."""

import hmac
from collections.abc import Container
from ipaddress import ip_address

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    # With no policy allowed, the browser refuses every way of turning text into markup.
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


def refusal(status: int, message: str) -> web.Response:
    return web.json_response({"error": message}, status=status)


async def add_security_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


def host_check(*names: str) -> Middleware:
    """Stops a web site that points its own name at this machine. An address cannot be so used."""
    known = {_bare(name) for name in ("localhost", *names)}

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        host = _without_port(request.host)
        if _bare(host) in known or _is_address(host):
            return await handler(request)
        return refusal(403, "the name in the Host header is not in http.allowed_hosts")

    return check


def token_check(token: str, open_paths: Container[str]) -> Middleware:
    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        matches = given.isascii() and hmac.compare_digest(given.strip(), token)
        if request.path in open_paths or (scheme.lower() == "bearer" and matches):
            return await handler(request)
        response = refusal(401, "send the daemon's token, as Authorization: Bearer TOKEN")
        response.headers["WWW-Authenticate"] = 'Bearer realm="ssdh"'
        return response

    return check


def _without_port(host: str) -> str:
    name, colon, port = host.rpartition(":")
    return name if colon and port.isdigit() else host


def _bare(name: str) -> str:
    return name.lower().removesuffix(".")


def _is_address(host: str) -> bool:
    try:
        ip_address(host.removeprefix("[").removesuffix("]"))
    except ValueError:
        return False
    return True
