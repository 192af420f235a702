#!/usr/bin/env python3
"""Measures the node package beside the release's: size, time until ready, and memory under traffic.

usage: bench/node-footprint.py [SECONDS]     after `mvn package`; needs Linux and dpkg-deb

The builds take turns at starting, and carry their traffic at the same time, so that other work on
the machine weighs on all alike.
"""
import itertools
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
STARTS = 21
NODES = ["gw", "relay", "source"]
# Provisioning picks ports at random, and those of two builds could meet.
FIRST_PORTS = itertools.count(19_000, len(NODES))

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
    first_port = next(FIRST_PORTS)
    for index, name in enumerate(NODES):
        config = work / "net" / name / "node.toml"
        text = config.read_text()
        port = first_port + index
        text = re.sub(r"^port = .*", f"port = {port}", text, flags=re.M)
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


def cpu_seconds(process):
    threads = Path(f"/proc/{process.pid}/task").glob("*/schedstat")
    return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9


def peak_mb(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6


class Build:
    """A checkout's packages, unpacked, with a network of their own."""

    def __init__(self, name, checkout, archive, work, processes):
        self.name, self.processes = name, processes
        self.ringlet, self.net = work / "usr/bin/ringlet", work / "net"
        self.wall_s, self.cpu_s = [], []
        for module in ("node", "gateway"):
            package = max((checkout / module / "target").glob("*.deb"), key=os.path.getmtime)
            print(f"{name}: {package.name} {package.stat().st_size / 1e6:.1f} MB")
            run("dpkg-deb", "-x", package, work)
        if archive:
            began = time.monotonic()
            run(work / "usr/share/ringlet/bin/make-archive")
            size = (work / "var/cache/ringlet/node.jsa").stat().st_size
            print(f"{name}: archive of {size / 1e6:.1f} MB made in {time.monotonic() - began:.1f} s")
        provision(self.ringlet, work)

    def start(self, name):
        """Returns the process, once it has logged that it is ready."""
        command = [self.ringlet, "node", "--config", self.net / name]
        node = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        self.processes.append(node)
        if not any("is ready" in line for line in node.stderr):
            sys.exit(f"{self.name}: {name} did not start")
        return node

    def time_a_start(self):
        began = time.monotonic()
        node = self.start("source")
        self.wall_s.append(time.monotonic() - began)
        self.cpu_s.append(cpu_seconds(node))
        node.terminate()
        node.wait()

    def ask(self, name, *words):
        return json.loads(run(self.ringlet, *words, "--json", "--config", self.net / name))

    def carry_traffic(self, seconds):
        """Returns the peak memory of each node, and the pings' summary."""
        command = [self.ringlet, "gateway", "--config", self.net / "gw"]
        self.processes.append(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
        nodes = {name: self.start(name) for name in NODES[1:]}
        while self.ask("source", "status")["uplink"]["status"] != "connected":
            time.sleep(1)
        ping = self.ask("source", "ping", "gw", "--count", str(50 * seconds), "--interval", "20ms")
        return {name: peak_mb(node) for name, node in nodes.items()}, ping


def compare(times, released):
    """The ratio is the median over the rounds, each against the release's start in the same round."""
    ratio = statistics.median(ours / theirs for ours, theirs in zip(times, released))
    return f"{statistics.median(times):.2f} s ({min(times):.2f} to {max(times):.2f}), ratio {ratio:.2f}"


def measure(work, seconds, processes):
    released = Path(run(ROOT / "compat/build-release").strip())
    release = Build("release", released, False, work / "release", processes)
    builds = [
        release,
        Build("with archive", ROOT, True, work / "with", processes),
        Build("without archive", ROOT, False, work / "without", processes),
    ]
    for _ in range(STARTS):
        for build in builds:
            build.time_a_start()
    print(f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}")
    for build in builds:
        wall, cpu = compare(build.wall_s, release.wall_s), compare(build.cpu_s, release.cpu_s)
        print(f"{build.name}: ready in {wall}; CPU {cpu}")

    with ThreadPoolExecutor(len(builds)) as pool:
        results = list(pool.map(lambda build: build.carry_traffic(seconds), builds))
    print(f"load average {os.getloadavg()[0]:.1f}")
    released_mb = results[0][0]
    for build, (peaks, ping) in zip(builds, results):
        memory = "; ".join(f"{name} {mb:.1f} MB, ratio {mb / released_mb[name]:.2f}" for name, mb in peaks.items())
        print(f"{build.name}: peak resident: {memory}; {ping['answered']} of {ping['sent']} pings answered")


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
