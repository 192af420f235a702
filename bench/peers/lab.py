"""An emulated broadcast medium for real router processes.

Each node is a network namespace with one interface, radio0, whose veth peer sits in a switch
namespace. There an nftables ingress chain copies each frame to the sender's graph neighbours only.
Nothing is connected to the host.
"""
from __future__ import annotations

import contextlib
import ctypes
import json
import os
import socket
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

Pair = tuple[int, int]
Graph = list[dict[int, float]]  # graph[sender][receiver] = delivery probability

RADIO = "radio0"
CLONE_NEWNET = 0x40000000
BIG = 1000  # payload of the pings that trace a path, in bytes


def run(*argv: str, stdin: str = "") -> str:
    done = subprocess.run(argv, input=stdin, capture_output=True, text=True, timeout=60)
    if done.returncode:
        raise RuntimeError(f"{' '.join(argv)}: {done.stderr.strip()}")
    return done.stdout


def grid(side: int, loss: float) -> Graph:
    graph: Graph = [{} for _ in range(side * side)]
    for node in range(side * side):
        for other in (node + 1, node + side):
            if other < len(graph) and (other == node + side or other % side):
                graph[node][other] = graph[other][node] = 1 - loss
    return graph


def hops_from(graph: Graph, start: int, without: Collection[int] = ()) -> dict[int, int]:
    hops, queue = {start: 0}, [start]
    for node in queue:
        for other in graph[node]:
            if other not in hops and other not in without:
                hops[other] = hops[node] + 1
                queue.append(other)
    return hops


class Lab:
    """Owns the namespaces, sockets and router processes of one run."""

    def __init__(self, graph: Graph, workdir: Path) -> None:
        self.graph, self.workdir = graph, workdir
        self.nodes = range(len(graph))
        self.switch = f"peerlab{os.getpid()}-sw"
        self.procs: dict[int, subprocess.Popen[bytes]] = {}
        self.dead: set[int] = set()
        self._namespaces: list[str] = []
        self._sockets: list[socket.socket] = []

    def ns(self, node: int) -> str:
        return f"peerlab{os.getpid()}-{node}"

    def build(self) -> None:
        self._add_namespace(self.switch, disable_ipv6=1)
        for node in self.nodes:
            name = self.ns(node)
            self._add_namespace(name, accept_dad=0, router_solicitations=0)
            run("ip", "-n", self.switch, "-batch", "-", stdin=(
                f"link add p{node} type veth peer name {RADIO} "
                f"address 02:00:00:00:01:{node:02x} netns {name}\nlink set p{node} up\n"))
            # gso_max_segs 1: one counted packet is one frame, also for TCP.
            run("ip", "-n", name, "-batch", "-",
                stdin=f"link set lo up\nlink set {RADIO} gso_max_segs 1 up\n")
        self._nft("-f", "-", stdin=self._ruleset())
        time.sleep(2)  # lets the kernel see carrier and add link-local addresses

    def _add_namespace(self, name: str, **ipv6_defaults: int) -> None:
        self._namespaces.append(name)
        run("ip", "netns", "add", name)
        with self._inside(name):
            for key, value in ipv6_defaults.items():
                Path("/proc/sys/net/ipv6/conf/default", key).write_text(str(value))

    def _ruleset(self) -> str:
        lines = ["table netdev air {", "counter all_udp {}", "counter all_tcp {}"]
        for node in self.nodes:
            lines += [
                f"counter big{node} {{}}",
                f"chain n{node} {{",
                f'type filter hook ingress device "p{node}" priority 0; policy drop;',
                "meta l4proto udp counter name all_udp",
                "meta l4proto tcp counter name all_tcp",
                f"meta length >= {BIG} meta pkttype other counter name big{node}",
            ]
            for other, pdr in self.graph[node].items():
                keep = round(pdr * 10000)
                dice = f"numgen random mod 10000 < {keep} " if keep < 10000 else ""
                lines.append(f'{dice}dup to "p{other}"')
            lines.append("}")
        return "\n".join([*lines, "}", ""])

    def _nft(self, *args: str, stdin: str = "") -> str:
        with self._inside(self.switch):
            return run("nft", *args, stdin=stdin)

    @contextlib.contextmanager
    def _inside(self, name: str) -> Iterator[None]:
        def enter(fd: int) -> None:
            if ctypes.CDLL(None, use_errno=True).setns(fd, CLONE_NEWNET):
                raise OSError(ctypes.get_errno(), "setns")

        with open("/proc/self/ns/net") as home, open(f"/run/netns/{name}") as there:
            try:
                enter(there.fileno())
                yield
            finally:
                enter(home.fileno())

    def open_socket(self, node: int, family: int, kind: int, proto: int = 0) -> socket.socket:
        with self._inside(self.ns(node)):
            sock = socket.socket(family, kind, proto)
        sock.setblocking(False)
        self._sockets.append(sock)
        return sock

    def execute(self, node: int, *argv: str) -> str:
        with self._inside(self.ns(node)):
            return run(*argv)

    def spawn(self, node: int, argv: Sequence[str]) -> None:
        with open(self.workdir / f"{node}.log", "wb") as log, self._inside(self.ns(node)):
            self.procs[node] = subprocess.Popen(
                argv, stdin=subprocess.DEVNULL, stdout=log, stderr=log)

    def check_routers(self) -> None:
        for node, proc in self.procs.items():
            if node not in self.dead and proc.poll() is not None:
                log = (self.workdir / f"{node}.log").read_text(errors="replace")
                raise RuntimeError(f"router {node} exited: {log[-500:]}")

    def silence(self, node: int) -> None:
        """Mute first, then kill, so that no FIN, RST or goodbye gets out."""
        self._nft("flush", "chain", "netdev", "air", f"n{node}")
        self.dead.add(node)
        self.procs[node].kill()

    def counters(self) -> Counter[str]:
        """Switch-side counters as NAME.packets and NAME.bytes (no Ethernet header)."""
        items = json.loads(self._nft("-j", "list", "counters"))["nftables"]
        return Counter({f"{item['counter']['name']}.{unit}": item["counter"][unit]
                        for item in items if "counter" in item for unit in ("packets", "bytes")})

    def proc_file(self, node: int, name: str) -> str:
        return Path(f"/proc/{self.procs[node].pid}/{name}").read_text()

    def close(self) -> None:
        for proc in self.procs.values():
            proc.kill()
        for proc in self.procs.values():
            with contextlib.suppress(subprocess.TimeoutExpired):
                proc.wait(5)
        for sock in self._sockets:
            sock.close()
        for name in self._namespaces:
            try:
                run("ip", "netns", "delete", name)
            except (RuntimeError, subprocess.TimeoutExpired) as error:
                print(f"cleanup: {error}", file=sys.stderr)
