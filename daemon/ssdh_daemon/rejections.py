"""Telling people what was rejected, at a rate that a flood cannot raise."""

import time

from ssdh import InputError
from ssdh.messages import Rejection
from ssdh_daemon.delivery import Delivery
from ssdh_daemon.lifecycle import Outcome
from ssdh_daemon.logs import log
from ssdh_daemon.metrics import Metrics
from ssdh_daemon.outbox import Outbox
from ssdh_daemon.state import State

_BURST_SECONDS = 5
_SHOWN_CHARACTERS = 200


class Rejections:
    def __init__(self, state: State, outbox: Outbox, metrics: Metrics) -> None:
        self._state, self._outbox, self._metrics = state, outbox, metrics
        self._allowance = float("inf")
        self._last = time.monotonic()

    def tell(self, outcome: Outcome) -> None:
        """Publish, log and list those that the rate allows."""
        told = outcome.rejected[: self._spend(len(outcome.rejected))]
        self._metrics.rejections_unpublished.inc(outcome.reasons.total() - len(told))
        for delivery, error in told:
            self._tell_one(delivery, error)

    def _tell_one(self, delivery: Delivery, error: InputError) -> None:
        rejection = Rejection(
            reason=error.code,
            # JSON can smuggle in half of a surrogate pair, which could not be sent on.
            message=str(error).encode(errors="replace").decode(),
            topic=delivery.topic[:_SHOWN_CHARACTERS],
            payload=delivery.payload[:_SHOWN_CHARACTERS].decode(errors="replace"),
        )
        self._state.rejections.append((time.time(), rejection))
        self._outbox.reject(rejection)
        log.warning("rejected", reason=error.code, topic=rejection.topic, detail=rejection.message)

    def _spend(self, wanted: int) -> int:
        rate, now = self._state.config.limits.rejections_per_second, time.monotonic()
        allowance = min(self._allowance + (now - self._last) * rate, max(1, rate * _BURST_SECONDS))
        granted = int(min(wanted, allowance))
        self._allowance, self._last = allowance - granted, now
        return granted
