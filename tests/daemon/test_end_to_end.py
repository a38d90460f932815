"""The commands as processes, with Mosquitto's own clients."""

import json
import re
import subprocess

import pytest

from tests.support.command import call_ssdh, run_ssdh
from tests.support.daemon import DaemonProcess
from tests.support.places import reference
from tests.support.waiting import PATIENCE, wait_until


def test_replayed_cascades_give_the_worked_estimates(mosquitto, start, tmp_path):
    algebra, sensors = reference("data/paper/Algebra.txt"), reference("cases/Algebra.sensors.txt")
    lines = reference("cases/Algebra.jsonl").read_text().splitlines()
    cases = {f"case-{number}": json.loads(line) for number, line in enumerate(lines)}
    recorded = tmp_path / "recorded.jsonl"
    recorded.write_text(
        "".join(
            json.dumps(report | {"outbreak": name}) + "\n"
            for name, case in cases.items()
            for report in case["reports"]
        )
    )

    def read(topic):
        command = mosquitto.command("mosquitto_sub", "-t", topic, "-C", "1", "-W", str(PATIENCE))
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    # With no plan given, the first start makes the one that the worked cases use.
    daemon = start(DaemonProcess, network={"hypergraph": algebra, "plan": None})
    kept = json.loads((daemon.folder / "state" / "plan.json").read_text())
    assert kept["sensors"] == sensors.read_text().split()
    assert read("ssdh/status") == {"state": "online"}

    assert run_ssdh("replay", recorded, "--port", mosquitto.port).returncode == 0
    located = call_ssdh(
        "locate", algebra, recorded, "--plan", sensors, "--detector", "ssdh", "--json"
    )
    assert len(located.stdout.splitlines()) == len(cases) > 0
    for expected in map(json.loads, located.stdout.splitlines()):
        topic = f"ssdh/estimates/{expected['outbreak']}"
        wait_until(lambda: read(topic) == expected, topic)  # noqa: B023
        scores = cases[expected["outbreak"]]["scores"]
        assert set(expected["ssdh"]["candidates"]) == set(scores)
        for entry in expected["ranking"]:
            assert entry["score"] == pytest.approx(scores[entry["node"]], abs=1e-6)

    payload = '{"time": 1, "infector": "99", "outbreak": "ward-3"}'
    publish = mosquitto.command("mosquitto_pub", "-t", "ssdh/reports/52", "-m", payload)
    subprocess.run(publish, check=True)
    assert read("ssdh/estimates/ward-3")["source"] == "99"

    assert daemon.stop() == 0
    assert read("ssdh/status") == {"state": "offline"}
    events = [json.loads(line)["event"] for line in daemon.lines]
    assert (events[0], events[-1]) == ("started", "stopped")


def test_the_demo_shows_rankings_and_then_names_the_true_source(tmp_path):
    demo = run_ssdh("demo", "--once", "--pace", "0", cwd=tmp_path)
    assert demo.returncode == 0, demo.stderr
    assert len(set(re.findall(r"most likely source .*", demo.stdout))) > 1
    assert demo.stdout.splitlines()[-1].startswith("The true source was ")
    assert "http://127.0.0.1:" in demo.stderr
    assert "Traceback" not in demo.stderr
    assert not list(tmp_path.iterdir())
