#!/usr/bin/env python3
"""Runs same-loss.toml in the simulator and as real daemons in network namespaces. Needs root.

Prints both deliveries, and fails if they differ by a percentage point or more.
"""
from __future__ import annotations

import argparse
import contextlib
import json
import random
import select
import struct
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

from lab import RADIO, Lab, grid
from routers import ECHO_REPLY, ROOT, Ringlet

SCENARIO = Path(__file__).with_name("same-loss.toml")
GATEWAY = 0
MAX_DIFFERENCE = 0.01
START_TIMEOUT_S = 180
# The agent hands an echo reply to its client, and answers nothing: so this is a one-way datagram.
MESSAGE = struct.Struct("!BI")


def seconds(duration: str) -> float:
    return float(duration[:-1]) * {"s": 1, "m": 60}[duration[-1]]


def simulate(loss: float, seeds: int, workdir: Path) -> tuple[int, int]:
    delivered = sent = 0
    for seed in range(1, seeds + 1):
        subprocess.run([ROOT / "ringlet", "sim", "run", SCENARIO, "--set", f"loss={loss}",
                        "--seed", str(seed), "--out", workdir], check=True, stdout=subprocess.DEVNULL)
        figures = json.loads((workdir / "summary.json").read_text())["traffic"]["downlink"]
        delivered, sent = delivered + figures["delivered"], sent + figures["sent"]
    return delivered, sent


def schedule(traffic: dict[str, str], targets: range) -> list[tuple[float, int]]:
    """When each message leaves, and for whom. As in the simulator, each flow has its own phase."""
    start, stop, every = (seconds(traffic[key]) for key in ("start", "stop", "every"))
    phases = random.Random(1)
    return sorted((start + phase + every * turn, target)
                  for target in targets for phase in [phases.uniform(0, every)]
                  for turn in range(int((stop - start) / every)))


def start_daemons(lab: Lab) -> Ringlet:
    router = Ringlet(lab)
    for node in lab.nodes:
        lab.spawn(node, router.command(node))
    deadline = time.monotonic() + START_TIMEOUT_S
    while not all(router.is_up(node) for node in lab.nodes):
        lab.check_routers()
        if time.monotonic() > deadline:
            raise RuntimeError("the daemons did not start")
        time.sleep(0.2)
    for node in lab.nodes:  # a packet to itself tells each agent where its client is
        router.transmit((node, node), bytes([ECHO_REPLY]))
    return router


def fix_neighbours(lab: Lab) -> None:
    """Takes IPv6 neighbour discovery, which the simulator does not have, out of the comparison."""
    for node in lab.nodes:
        for other in lab.graph[node]:
            lab.execute(node, "ip", "-6", "neigh", "replace", f"fe80::ff:fe00:1{other:02x}",
                        "lladdr", f"02:00:00:00:01:{other:02x}", "dev", RADIO, "nud", "permanent")


def run_for_real(scenario: dict, loss: float, static_neighbours: bool, workdir: Path) -> tuple[int, int]:
    side = int(scenario["topology"].rpartition("x")[2])
    (traffic,) = scenario["traffic"]
    arrived: set[int] = set()
    with contextlib.closing(Lab(grid(side, loss), workdir)) as lab:
        lab.build()
        if static_neighbours:
            fix_neighbours(lab)
        router = start_daemons(lab)
        began = time.monotonic()

        def receive_until(moment: float) -> None:
            while (left := began + moment - time.monotonic()) > 0:
                for sock in select.select(router.sockets, [], [], left)[0]:
                    with contextlib.suppress(struct.error):
                        arrived.add(MESSAGE.unpack_from(sock.recv(2048))[1])

        messages = schedule(traffic, lab.nodes[1:])
        for number, (moment, target) in enumerate(messages):
            receive_until(moment)
            router.transmit((GATEWAY, target), MESSAGE.pack(ECHO_REPLY, number).ljust(traffic["bytes"], b"\0"))
        receive_until(seconds(scenario["duration"]))
        lab.check_routers()
    return len(arrived), len(messages)


def main() -> int:
    scenario = tomllib.loads(SCENARIO.read_text())
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loss", type=float, default=scenario["loss"], help="of frames, on every link")
    parser.add_argument("--seeds", type=int, default=5, help="how many simulated runs are added up")
    parser.add_argument("--static-neighbours", action="store_true", help="no IPv6 neighbour discovery")
    options = parser.parse_args()
    subprocess.run([ROOT / "bench/run", "--build"], check=True)
    with tempfile.TemporaryDirectory() as workdir:
        results = {"simulated": simulate(options.loss, options.seeds, Path(workdir)),
                   "real": run_for_real(scenario, options.loss, options.static_neighbours, Path(workdir))}
    for name, (delivered, sent) in results.items():
        print(f"{name:9}  {delivered} of {sent}  {delivered / sent:.2%}")
    simulated, real = (delivered / sent for delivered, sent in results.values())
    print(f"difference {100 * abs(simulated - real):.2f} points at a loss of {options.loss:.0%}")
    return 0 if abs(simulated - real) < MAX_DIFFERENCE else 1


if __name__ == "__main__":
    sys.exit(main())
