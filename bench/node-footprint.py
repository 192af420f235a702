#!/usr/bin/env python3
"""Measures the node package: its size, the time until it is ready, and its memory under traffic.

usage: bench/node-footprint.py [SECONDS]     after `mvn package`; needs Linux and dpkg-deb
"""
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
STARTS = 11
NODES = ["gw", "relay", "source"]

SENSOR = """
import java.util.*;
import org.ringlet.hal.device.*;
public class Ticker implements SensorProvider {
  public String type() { return "ticker"; }
  public Set<String> keys() { return Set.of(); }
  public Opener<Sensor> configure(Settings settings) {
    return () -> () -> List.of(new Measurement("time", System.nanoTime() / 1e9, "s"));
  }
}
"""


def run(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def provision(ringlet, work):
    """A line of three nodes on loopback, whose far end has a sensor."""
    run(ringlet, "provision", work / "net", "--gateway", "gw", "--node", "relay,source")
    for index, name in enumerate(NODES):
        config = work / "net" / name / "node.toml"
        text = config.read_text()
        port = int(re.search(r"^port = (\d+)", text, re.M)[1])
        peers = [port + step for step in (-1, 1) if 0 <= index + step < len(NODES)]
        text = re.sub(r"^peers = .*", f"peers = {peers}", text, flags=re.M)
        if name == "gw":
            text += "[mqtt]\nport = 0\n[http]\nport = 0\n[coap]\nport = 0\n"
        if name == "source":
            text += '[[sensor]]\nname = "tick"\ntype = "ticker"\nevery = "200ms"\n'
        config.write_text(text)
    services = work / "plugin/META-INF/services"
    services.mkdir(parents=True)
    (services / "org.ringlet.hal.device.SensorProvider").write_text("Ticker\n")
    (work / "Ticker.java").write_text(SENSOR)
    run("javac", "-cp", f"{work}/usr/share/ringlet/lib/node/*", "-d", work / "plugin", work / "Ticker.java")
    (work / "net/source/plugins").mkdir()
    run("jar", "cf", work / "net/source/plugins/ticker.jar", "-C", work / "plugin", ".")


def start(ringlet, folder, processes):
    """Returns the process, and the seconds from its launch to its line 'is ready'."""
    began = time.monotonic()
    node = subprocess.Popen([ringlet, "node", "--config", folder], stderr=subprocess.PIPE, text=True)
    processes.append(node)
    for line in node.stderr:
        if "is ready" in line:
            return node, time.monotonic() - began
    sys.exit(f"{folder.name} did not start")


def peak_mb(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6


def measure(work, seconds, processes):
    for module in ("node", "gateway"):
        package = max((ROOT / module / "target").glob("*.deb"), key=os.path.getmtime)
        print(f"{package.name}: {package.stat().st_size / 1e6:.1f} MB")
        run("dpkg-deb", "-x", package, work)
    ringlet, net = work / "usr/bin/ringlet", work / "net"
    provision(ringlet, work)

    print(f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}")
    times = []
    for _ in range(STARTS):
        node, took = start(ringlet, net / "source", processes)
        times.append(took)
        node.terminate()
        node.wait()
    print(f"ready: median {statistics.median(times):.2f} s, {min(times):.2f} to {max(times):.2f} s")

    processes.append(subprocess.Popen([ringlet, "gateway", "--config", net / "gw"], stdout=subprocess.DEVNULL))
    nodes = {name: start(ringlet, net / name, processes)[0] for name in NODES[1:]}

    def ask(name, *words):
        return json.loads(run(ringlet, *words, "--json", "--config", net / name))

    while ask("source", "status")["uplink"]["status"] != "connected":
        time.sleep(1)
    ping = ask("source", "ping", "gw", "--count", str(50 * seconds), "--interval", "20ms")
    print(f"{ping['answered']} of {ping['sent']} pings answered; load average {os.getloadavg()[0]:.1f}")
    for name, node in nodes.items():
        status = ask(name, "status")
        frames = status["counters"]["frames_sent"]
        print(f"{name}: peak {peak_mb(node):.1f} MB resident, {frames} frames sent, outbox {status['outbox']}")


def main():
    processes = []
    with tempfile.TemporaryDirectory() as work:
        try:
            measure(Path(work), int(sys.argv[1]) if len(sys.argv) > 1 else 180, processes)
        finally:
            for process in processes:
                process.terminate()
                process.wait()


if __name__ == "__main__":
    main()
