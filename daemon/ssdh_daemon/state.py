"""What the daemon holds in memory. Read and changed on the event loop only."""

import asyncio
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain

from ssdh import Locator
from ssdh.messages import Rejection
from ssdh_daemon.config import Config
from ssdh_daemon.lifecycle import Outcome
from ssdh_daemon.outbreak import Outbreak
from ssdh_daemon.sensors import Sensors

_RECENT_REJECTIONS = 100


class Changes:
    """Tells any number of readers that something changed, and keeps nothing for a slow one."""

    def __init__(self) -> None:
        self.version = 0
        self._event = asyncio.Event()

    def announce(self) -> None:
        self.version += 1
        self._event.set()
        self._event.clear()

    async def after(self, version: int) -> int:
        """Wait until the version is another than this, and return it."""
        while self.version == version:
            await self._event.wait()
        return self.version

    async def until(self, condition: Callable[[], object]) -> None:
        while not condition():
            await self._event.wait()


@dataclass(slots=True, eq=False)
class State:
    """Outbreaks with a final estimate are not here; `Recorder` reads them from the journal."""

    config: Config
    locator: Locator
    open: dict[str, Outbreak] = field(default_factory=dict)
    closing: dict[str, Outbreak] = field(default_factory=dict)
    sensors: Sensors = field(default_factory=Sensors)
    rejections: deque[tuple[float, Rejection]] = field(
        default_factory=lambda: deque(maxlen=_RECENT_REJECTIONS)
    )
    """The latest, oldest first, each with its Unix time."""
    subscribed_at: float | None = None
    """On the monotonic clock; None while the broker is away."""
    broker_problem: str | None = "not connected yet"
    broker_dropped: float | None = None
    journal_problem: str | None = None
    reload_problem: str | None = None
    loaded_at: float = 0
    stopping: bool = False
    changes: Changes = field(default_factory=Changes)

    @property
    def problem(self) -> str | None:
        """Why the daemon is not ready, or None."""
        if self.stopping:
            return "stopping"
        if self.journal_problem:
            return f"journal: {self.journal_problem}"
        return f"broker: {self.broker_problem}" if self.broker_problem else None

    def live(self, name: str) -> Outbreak | None:
        return self.open.get(name) or self.closing.get(name)

    def all_live(self) -> list[Outbreak]:
        return list(chain(self.open.values(), self.closing.values()))

    def apply(self, outcome: Outcome, now: float) -> list[Outbreak]:
        """Follow a committed transaction. Returns the outbreaks that need a new estimate."""
        changed = list(outcome.loaded)
        for outbreak in outcome.loaded:
            name = outbreak.name
            if former := self.open.pop(name, None) or self.closing.pop(name, None):
                outbreak.estimate, outbreak.history = former.estimate, former.history
            (self.open if outbreak.closed_at is None else self.closing)[name] = outbreak
        for name, reports in outcome.added.items():
            outbreak = self.open[name]
            outbreak.reports += reports
            outbreak.active_at = now
            changed.append(outbreak)
        if self.sensors.update(outcome.sensors):
            changed += self.open.values()
        return changed
