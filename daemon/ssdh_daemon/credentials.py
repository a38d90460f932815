"""Secrets. The broker's are read afresh for each connection so that they can be renewed."""

import os
import re
import ssl
from pathlib import Path
from typing import NoReturn

from pydantic import SecretStr

from ssdh.errors import InputError
from ssdh.formats.text import read_text
from ssdh_daemon.config import Config, Http, Mqtt

_PASSWORD_CREDENTIAL = "mqtt-password"
_TOKEN_CREDENTIAL = "http-token"
_SHORTEST_TOKEN = 16


def read_password(mqtt: Mqtt) -> str | None:
    return _read_secret(mqtt.password or None, mqtt.password_file, _PASSWORD_CREDENTIAL)


def read_token(http: Http) -> str | None:
    """An empty token is an error, so that a slip cannot leave the page open."""
    token = _read_secret(http.token, http.token_file, _TOKEN_CREDENTIAL)
    if token is not None and not (len(token) >= _SHORTEST_TOKEN and re.fullmatch("[!-~]+", token)):
        raise InputError(
            f"the HTTP token must be {_SHORTEST_TOKEN} or more ASCII characters with no space; "
            "openssl rand -hex 24 makes one"
        )
    return token


def _read_secret(given: SecretStr | None, file: Path | None, credential: str) -> str | None:
    """From the key or its variable, else the file, else a systemd credential."""
    if given is not None:
        return given.get_secret_value()
    path = file or _systemd_credential(credential)
    return read_text(path).rstrip("\n") if path else None


def _systemd_credential(name: str) -> Path | None:
    directory = os.environ.get("CREDENTIALS_DIRECTORY")
    path = Path(directory, name) if directory else None
    return path if path and path.exists() else None


def tls_context(mqtt: Mqtt) -> ssl.SSLContext | None:
    if not mqtt.tls:
        return None

    def refuse_to_prompt() -> NoReturn:
        raise InputError(f"{mqtt.key_file or mqtt.cert_file}: the key must have no passphrase")

    try:
        context = ssl.create_default_context(cafile=mqtt.ca_file)
    except OSError as error:
        raise InputError(f"{mqtt.ca_file}: not usable as ca_file: {error.strerror}") from None
    if mqtt.cert_file:
        try:
            context.load_cert_chain(mqtt.cert_file, mqtt.key_file, refuse_to_prompt)
        except OSError as error:
            files = " and ".join(str(path) for path in (mqtt.cert_file, mqtt.key_file) if path)
            raise InputError(f"{files}: no certificate with its key: {error.strerror}") from None
    return context


def check_credentials(config: Config) -> None:
    """Raises InputError now for what would make every connection fail."""
    read_password(config.mqtt)
    tls_context(config.mqtt)
    read_token(config.http)
