"""Waiting for a condition, and finding a port to wait on."""

import asyncio
import os
import random
import socket
import time

PATIENCE = float(os.environ.get("TEST_PATIENCE", 90))
# Below the range that the kernel hands out, so no client takes a port while its server restarts.
_PORTS = range(12_000, 32_000)
_ports = random.Random(os.getpid())


def wait_until(condition, what="the condition", timeout=PATIENCE):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return value


async def eventually(condition, what="the condition"):
    """`wait_until` that lets the event loop run."""
    return await asyncio.to_thread(wait_until, condition, what)


def free_port():
    while True:
        port = _ports.choice(_PORTS)
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        return port


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
