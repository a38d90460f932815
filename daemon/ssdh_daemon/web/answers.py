"""Making the API's answers without taking the daemon from its work.

However many browsers ask, one answer is made at a time, with a rest after it, and it is kept for
as long as it is true. Sending is no part of this, so a slow reader keeps nobody waiting.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Hashable
from functools import partial

from ssdh.cache import BoundedCache
from ssdh.errors import InputError, quoted
from ssdh_daemon.journal import Journal
from ssdh_daemon.lifecycle import read_outbreak
from ssdh_daemon.outbreak import Outbreak
from ssdh_daemon.recorder import Recorder
from ssdh_daemon.state import State
from ssdh_daemon.threads import Worker
from ssdh_daemon.web import payloads
from ssdh_daemon.web.snapshot import Snapshot

_CLOSED_LISTED = 100
_CACHE_BYTES = 8 * 2**20
_KEY_BYTES = 4 * 2**10
_REST_PER_WORK = 3
_LONGEST_REST = 2


class Answers:
    """Its methods may raise sqlite3.Error."""

    def __init__(self, state: State, recorder: Recorder) -> None:
        self._state, self._recorder = state, recorder
        self._worker = Worker("web")
        self._turn = asyncio.Lock()
        self._cache = BoundedCache(_CACHE_BYTES)
        self._rested_at = 0.0

    def close(self) -> None:
        self._worker.close()

    async def listing(self, limit: int | None) -> bytes:
        """The open outbreaks, latest activity first, then those most recently closed."""

        async def make() -> bytes:
            closed = await self._recorder.recently_closed(limit or _CLOSED_LISTED)
            active = sorted(
                self._state.open.values(), key=lambda one: (-one.active_at, -one.number)
            )
            return payloads.listing(active[:limit] + closed)

        async with self._turn:
            return await self._kept((self._state.changes.version, limit), make)

    async def about(self, name: str, render: Callable[[Snapshot], bytes]) -> bytes:
        """What `render` makes of an outbreak, on a thread. Raises InputError if there is none."""
        state = self._state

        async def make() -> bytes:
            locator = state.locator
            stored = partial(read_outbreak, locator=locator, name=name)
            outbreak = _found(name, state.live(name) or await self._recorder.read(stored))
            snapshot = Snapshot.of(outbreak, locator.site, self._down_for(outbreak))
            return await self._worker.run(partial(render, snapshot))

        async with self._turn:
            known = state.live(name) or await self._recorder.read(partial(_heading, name=name))
            return await self._kept((render, self._stamp(_found(name, known))), make)

    async def _kept(self, key: Hashable, make: Callable[[], Awaitable[bytes]]) -> bytes:
        body: bytes | None = self._cache.get(key)
        if body is None:
            await asyncio.sleep(self._rested_at - time.monotonic())
            start = time.monotonic()
            body = await make()
            end = time.monotonic()
            self._rested_at = end + min((end - start) * _REST_PER_WORK, _LONGEST_REST)
            self._cache.put(key, body, len(body) + _KEY_BYTES)
        return body

    def _down_for(self, outbreak: Outbreak) -> frozenset[str]:
        """Who is down today says nothing about an outbreak that is over."""
        return frozenset(self._state.sensors.down if outbreak.closed_at is None else ())

    def _stamp(self, outbreak: Outbreak) -> Hashable:
        """Changes whenever an answer about the outbreak would."""
        return (
            outbreak.number,
            outbreak.revision,
            len(outbreak.reports),
            outbreak.late,
            outbreak.detection_failed,
            hash((outbreak.estimate, *outbreak.history[-1:], self._down_for(outbreak))),
            self._state.loaded_at,
        )


def _heading(journal: Journal, name: str) -> Outbreak | None:
    """A stored outbreak without its reports, which may be many."""
    if outbreak := journal.outbreak(name):
        outbreak.late = journal.count_late(outbreak.number)
    return outbreak


def _found(name: str, outbreak: Outbreak | None) -> Outbreak:
    if outbreak is None:
        raise InputError(f"there is no outbreak {quoted(name)}", "unknown_outbreak")
    return outbreak
