from contextlib import ExitStack

import pytest

from tests.support.daemon import DaemonThread
from tests.support.listener import Listener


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
