"""The options that name a broker, shared by every command that connects to one as a client."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ssdh.errors import InputError

if TYPE_CHECKING:
    from ssdh_simulator.broker import Broker

_PLAIN_PORT, _TLS_PORT = 1883, 8883
_LONGEST_PACE = 86_400

HostOption = Annotated[str, Option(help="The broker's host.")]
PortOption = Annotated[int | None, Option(help="Its port.  [default: 1883; 8883 with TLS]")]
PrefixOption = Annotated[str, Option(help="What the topics start with.")]
UsernameOption = Annotated[str | None, Option(help="The name to log in with.")]
PasswordFileOption = Annotated[Path | None, Option(help="A file that holds the password.")]
TlsOption = Annotated[bool, Option("--tls", help="Use TLS, trusting the system's authorities.")]
CaFileOption = Annotated[Path | None, Option(help="Use TLS, trusting this authority.")]
CertFileOption = Annotated[Path | None, Option(help="Use TLS, with this client certificate.")]
KeyFileOption = Annotated[Path | None, Option(help="The client certificate's key.")]
PaceOption = Annotated[float, Option(help="Seconds a step; 0 sends at once.")]
CompleteOption = Annotated[
    bool, Option(help="End each outbreak by saying that all its reports have been sent.")
]


def broker_from(
    host: str,
    port: int | None,
    prefix: str,
    username: str | None,
    password_file: Path | None,
    tls: bool,
    ca_file: Path | None,
    cert_file: Path | None,
    key_file: Path | None,
) -> Broker:
    from ssdh.formats.text import read_text
    from ssdh_simulator.broker import Broker

    password = read_text(password_file).rstrip("\n") if password_file else None
    if port is None:
        port = _TLS_PORT if tls or ca_file or cert_file else _PLAIN_PORT
    return Broker(host, port, prefix, username, password, tls, ca_file, cert_file, key_file)


def check_pace(pace: float) -> None:
    if not 0 <= pace <= _LONGEST_PACE:
        raise InputError(f"the pace is from 0 to {_LONGEST_PACE:,} seconds a step, not {pace:g}")
