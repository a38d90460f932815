from contextlib import ExitStack
from itertools import count, islice

import pytest

from ssdh import Report, read_hypergraph
from tests.support.daemon import VILLAGE, DaemonThread
from tests.support.listener import Listener
from tests.support.load import Pump, as_sent
from tests.support.relay import Relay


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def start(mosquitto, stack, tmp_path):
    """Starts a daemon on Mosquitto with these tables, and waits until it is ready."""

    def start(kind=DaemonThread, *, name="site", port=mosquitto.port, **tables):
        return stack.enter_context(kind(tmp_path / name, port, **tables))

    return start


@pytest.fixture
def client(mosquitto):
    with Listener(mosquitto.port) as listener:
        yield listener


@pytest.fixture
def relay(mosquitto, stack):
    return stack.enter_context(Relay(mosquitto.port))


@pytest.fixture
def flood(mosquitto):
    """Sends that many distinct reports, 30 to an outbreak."""
    nodes, numbers = read_hypergraph(VILLAGE).nodes, count()

    def flood(how_many):
        reports = [
            Report(outbreak=f"o{n // 30}", sensor=nodes[n % 30], time=2 + n % 7, traced=True)
            for n in islice(numbers, how_many)
        ]
        with Pump(mosquitto.port) as pump:
            pump.send(map(as_sent, reports))
        return reports

    return flood
