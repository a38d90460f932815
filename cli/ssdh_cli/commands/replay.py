"""`ssdh replay`: send a recorded file of reports to a broker."""

import sys

from ssdh.errors import InputError
from ssdh.formats.options import ReadOptions
from ssdh_cli import broker_options as mqtt
from ssdh_cli.inputs import ReportsArgument, reads


@reads("reports")
def replay(
    reports: ReportsArgument,
    pace: mqtt.PaceOption = 0.0,
    complete: mqtt.CompleteOption = True,
    host: mqtt.HostOption = "127.0.0.1",
    port: mqtt.PortOption = None,
    prefix: mqtt.PrefixOption = "ssdh",
    username: mqtt.UsernameOption = None,
    password_file: mqtt.PasswordFileOption = None,
    tls: mqtt.TlsOption = False,
    ca_file: mqtt.CaFileOption = None,
    cert_file: mqtt.CertFileOption = None,
    key_file: mqtt.KeyFileOption = None,
    *,
    reading: ReadOptions,
) -> None:
    """Send a file of reports to a broker, in the file's order."""
    import asyncio

    from ssdh import read_reports
    from ssdh_simulator import recorded_stream
    from ssdh_simulator.broker import publish

    mqtt.check_pace(pace)
    broker = mqtt.broker_from(
        host, port, prefix, username, password_file, tls, ca_file, cert_file, key_file
    )
    recorded = read_reports(reports, reading)
    if not recorded:
        raise InputError(f"{reports}: it holds no reports")
    asyncio.run(publish(broker, recorded_stream(recorded, complete=complete), pace=pace))
    print(f"Reports sent to {broker.host}:{broker.port}: {len(recorded):,}", file=sys.stderr)
