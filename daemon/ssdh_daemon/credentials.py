"""The password and certificates, read afresh for each connection so that they can be renewed."""

import os
import ssl
from pathlib import Path
from typing import NoReturn

from ssdh.errors import InputError
from ssdh.formats.text import read_text
from ssdh_daemon.config import Mqtt

SYSTEMD_CREDENTIAL = "mqtt-password"


def read_password(mqtt: Mqtt) -> str | None:
    """From the key or its variable, else `password_file`, else a systemd credential."""
    if mqtt.password:
        return mqtt.password.get_secret_value()
    path = mqtt.password_file or _systemd_credential()
    return read_text(path).rstrip("\n") if path else None


def _systemd_credential() -> Path | None:
    directory = os.environ.get("CREDENTIALS_DIRECTORY")
    path = Path(directory, SYSTEMD_CREDENTIAL) if directory else None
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


def check_credentials(mqtt: Mqtt) -> None:
    """Raises InputError now for what would make every connection fail."""
    read_password(mqtt)
    tls_context(mqtt)
