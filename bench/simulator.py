#!/usr/bin/env python3
"""Times `ringlet sim run` as a whole process, at each tenfold step. Arguments: node counts."""
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RINGLET = Path(__file__).resolve().parents[1] / "ringlet"
SCENARIO = """
duration = "{minutes}m"
topology = "random:{nodes}"
radio = "ideal"
gateways = ["0", "1", "2"]
[[traffic]]
kind = "uplink"
start = "3m"
stop = "{stop}m"
every = "60s"
[[traffic]]
kind = "unicast"
start = "3m"
stop = "{stop}m"
every = "60s"
pairs = {pairs}
"""


def measure(nodes: int, folder: Path) -> None:
    minutes, stop = (60, 59) if nodes == 32 else (20, 8)
    (folder / "s.toml").write_text(SCENARIO.format(nodes=nodes, minutes=minutes, stop=stop, pairs=min(500, nodes // 2)))
    began = time.monotonic()
    process = subprocess.Popen([RINGLET, "sim", "run", folder / "s.toml", "--out", folder], stdout=subprocess.DEVNULL,
                               env={"RINGLET_JAVA_OPTS": "-Xmx3500m", **os.environ})
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"the run of {nodes} nodes failed")
    seconds = time.monotonic() - began
    summary = json.loads((folder / "summary.json").read_text())
    delivered = ", ".join(f"{kind['delivered'] / kind['sent']:.2%}" for kind in summary["traffic"].values())
    print(f"| {nodes} | {minutes} min | {seconds:.1f} s | {usage.ru_maxrss * 1024 / 1e6:.0f} MB"
          f" | {summary['ring_correct']}, by {summary['ring_settled_s']:.1f} s | {delivered} |", flush=True)


if __name__ == "__main__":
    subprocess.run([RINGLET, "--version"], stdout=subprocess.DEVNULL, check=True)
    print("| Nodes | Simulated | Took | Peak resident | Ring correct | Unicast, uplink delivered |")
    with tempfile.TemporaryDirectory() as scratch:
        for count in sys.argv[1:] or (10, 32, 100, 1000, 10000):
            measure(int(count), Path(scratch))
