"""`ssdh run`: the daemon."""

import signal

from typer import Exit

from ssdh_cli.service import DEFAULT_CONFIG, ConfigOption, plan_sensors


def run(config: ConfigOption = DEFAULT_CONFIG) -> None:
    """Take reports over MQTT and publish ranked sources, until stopped."""
    # A reload asked for during the imports must not end the process; the file is read after them.
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    from ssdh_daemon.process import run_process

    raise Exit(run_process(config, plan_sensors))
