#!/usr/bin/env python3
"""Measures Ringlet, babeld and Yggdrasil on the same emulated grid; docs/benchmarks.md has the method.

Needs root, iproute2, nftables, babeld and yggdrasil. Prints one line of JSON for each router.
"""
from __future__ import annotations

import argparse
import contextlib
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import mean, median
from time import monotonic

sys.dont_write_bytecode = True
from lab import BIG, Lab, Pair, grid, hops_from  # noqa: E402
from routers import ROOT, ROUTERS, Router  # noqa: E402

Figures = dict[str, object]

START_LIMIT_S = 180
OUTAGE_LIMIT_S = 90
HOLD_S = 10  # a flow is watched this long after its longest gap has ended
TRIALS = 5


def ticks(period: float, limit: float) -> Iterator[float]:
    """Yields the end time of each period, for at most `limit` seconds."""
    begin = monotonic()
    for n in range(1, int(limit / period) + 1):
        if (end := begin + n * period) > monotonic():
            yield end


def start(router: Router, pairs: list[Pair]) -> Figures:
    """Launches all routers; once the last is up, pings each pair twice a second until it answers."""
    lab, launched = router.lab, monotonic()
    for node in lab.nodes:
        lab.spawn(node, router.command(node))
    for node in lab.nodes:
        while not router.is_up(node):
            lab.check_routers()
            if monotonic() - launched > START_LIMIT_S:
                raise RuntimeError(f"router {node} did not come up")
            time.sleep(0.05)
    up = last = monotonic()
    silent = set(pairs)
    for until in ticks(0.5, START_LIMIT_S):
        for pair in silent:
            router.ping(pair)
        for pair in router.replies(until):
            last = monotonic() if pair in silent else last
            silent.discard(pair)
        if not silent:
            break
    return {"launch_s": round(up - launched, 1), "all_answered_s": None if silent else round(last - up, 1)}


def idle(lab: Lab, seconds: float) -> Figures:
    before = lab.counters()
    time.sleep(seconds)
    seen = lab.counters() - before
    payload = (seen["all_udp.bytes"] - 48 * seen["all_udp.packets"]
               + seen["all_tcp.bytes"] - 72 * seen["all_tcp.packets"])
    resident = [int(lab.proc_file(node, "status").split("VmRSS:")[1].split()[0]) for node in lab.nodes]
    return {"idle_bytes_per_node_min": round(payload / len(lab.nodes) / (seconds / 60)),
            "resident_mb": round(mean(resident) * 1024 / 1e6, 1)}


def senders(router: Router, pair: Pair, probes: int = 10) -> list[int]:
    """One entry for each transmission of a round trip, by counting large frames; empty if unknown."""
    if (known := router.senders(pair)) is not None:
        return known
    router.new_flow()
    before = router.lab.counters()
    for _ in range(probes):
        router.ping(pair, BIG)
        if pair not in router.replies(monotonic() + 0.5):
            return []
    seen = router.lab.counters() - before
    return [node for node in router.lab.nodes for _ in range(round(seen[f"big{node}.packets"] / probes))]


def ping_all(router: Router, pairs: list[Pair], period: float, rounds: int) -> float:
    """The share answered; replies may take five seconds."""
    router.new_flow()
    sent = answered = 0
    for until in ticks(period, period * (rounds + 0.5)):
        for pair in pairs:
            router.ping(pair)
        sent += len(pairs)
        answered += sum(1 for _ in router.replies(until))
    return (answered + sum(1 for _ in router.replies(monotonic() + 5))) / sent


def stretch(router: Router, pairs: list[Pair]) -> Figures:
    ping_all(router, pairs, 1, 5)
    ratios = [len(path) / (2 * hops_from(router.lab.graph, a)[b])
              for a, b in pairs if (path := senders(router, (a, b)))]
    return {"stretch": round(mean(ratios), 3) if ratios else None, "pairs_traced": len(ratios)}


def outage(router: Router, pair: Pair) -> float | None:
    """Silences a relay in mid-path under ten pings a second; the longest gap between replies."""
    lab = router.lab
    for until in ticks(0.1, 5):
        router.ping(pair)
        list(router.replies(until))
    near, far = (hops_from(lab.graph, end, lab.dead) for end in pair)
    relays = [node for node in sorted(set(senders(router, pair)) - set(pair) - lab.dead)
              if len(hops_from(lab.graph, pair[0], lab.dead | {node})) == len(near) - 1]
    if not relays:
        return None
    router.new_flow()
    lab.silence(min(relays, key=lambda node: abs(near[node] - far[node])))
    arrivals, gap = [monotonic()], 0.0
    for until in ticks(0.1, OUTAGE_LIMIT_S + HOLD_S):
        router.ping(pair)
        arrivals.extend(monotonic() for _ in router.replies(until))
        now = monotonic()
        gap, ended = max((b - a, b) for a, b in zip(arrivals, [*arrivals[1:], now]))
        if now - ended >= HOLD_S and now - arrivals[-1] < 1:
            break
    return round(gap, 2)


def outages(router: Router, longest: list[Pair]) -> Figures:
    """One pair for each trial. Victims stay dead."""
    gaps: list[float] = []
    for pair in longest[: 3 * TRIALS]:
        if len(gaps) < TRIALS and not router.lab.dead & set(pair) and (gap := outage(router, pair)) is not None:
            gaps.append(gap)
    return {"outage_s": median(gaps) if gaps else None, "outages_s": gaps}


def measure(name: str, args: argparse.Namespace) -> Figures:
    graph = grid(args.side, args.loss)
    every = [(a, b) for a in range(len(graph)) for b in range(len(graph)) if a != b]
    pairs = random.Random(args.seed).sample(every, min(100, len(every)))
    longest = sorted(pairs, key=lambda pair: -hops_from(graph, pair[0])[pair[1]])
    figures: Figures = {"router": name, "loss": args.loss, "seed": args.seed, "load_before": round(os.getloadavg()[0], 1)}
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Lab(graph, Path(folder))) as lab:
        lab.build()
        router = ROUTERS[name](lab)
        figures |= start(router, pairs)
        time.sleep(args.settle)
        if args.loss:
            figures["long_path_answered"] = round(ping_all(router, longest[:10], 0.1, 300), 4)
        else:
            figures |= idle(lab, args.idle) | stretch(router, pairs) | outages(router, longest)
        lab.check_routers()
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("routers", nargs="*", help=f"of {', '.join(ROUTERS)}; default: all")
    parser.add_argument("--loss", type=float, default=0.0, help="of frames; then only long-path pings are measured")
    parser.add_argument("--side", type=int, default=7, choices=range(3, 11), help="of the grid")
    parser.add_argument("--seed", type=int, default=1, help="for the 100 pairs")
    parser.add_argument("--settle", type=float, default=60, help="quiet seconds after the start")
    parser.add_argument("--idle", type=float, default=600, help="seconds over which idle traffic is counted")
    args = parser.parse_args()
    names = args.routers or list(ROUTERS)
    if not set(names) <= set(ROUTERS) or not 0 <= args.loss < 1 or args.idle <= 0:
        parser.error("unknown router, or a loss or time out of range")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the namespaces are removed
    if "ringlet" in names:
        subprocess.run([ROOT / "bench/run", "--build"], check=True)
    for name in names:
        print(json.dumps(measure(name, args)), flush=True)


if __name__ == "__main__":
    try:
        main()
    except (RuntimeError, OSError, subprocess.SubprocessError) as error:
        sys.exit(f"compare: {error}")
