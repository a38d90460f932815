"""`ssdh watch`: the daemon's rankings in a terminal."""

from contextlib import suppress
from typing import Annotated

from typer import Argument

from ssdh.ids import clean_id
from ssdh_cli import broker_options as mqtt


def watch(
    outbreak: Annotated[str | None, Argument(help="Show this outbreak alone.")] = None,
    host: mqtt.HostOption = "127.0.0.1",
    port: mqtt.PortOption = None,
    prefix: mqtt.PrefixOption = "ssdh",
    username: mqtt.UsernameOption = None,
    password_file: mqtt.PasswordFileOption = None,
    tls: mqtt.TlsOption = False,
    ca_file: mqtt.CaFileOption = None,
    cert_file: mqtt.CertFileOption = None,
    key_file: mqtt.KeyFileOption = None,
) -> None:
    """Show the rankings live, from the broker alone. Ctrl-C ends it."""
    import asyncio

    from ssdh_cli.watch_views import view_for_output
    from ssdh_cli.watching import follow

    broker = mqtt.broker_from(
        host, port, prefix, username, password_file, tls, ca_file, cert_file, key_file
    )
    only = None if outbreak is None else clean_id(outbreak)
    with suppress(KeyboardInterrupt, asyncio.CancelledError), view_for_output() as view:
        asyncio.run(follow(broker, only, view))
