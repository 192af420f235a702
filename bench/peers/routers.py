"""The routers under test, and how each is pinged."""
from __future__ import annotations

import contextlib
import json
import re
import select
import socket
import struct
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from pathlib import Path
from time import monotonic

from lab import RADIO, Lab, Pair, run

ROOT = Path(__file__).resolve().parents[2]
ECHO_REQUEST, ECHO_REPLY = 128, 129
ECHO = struct.Struct("!BBHHHHH")  # ICMPv6's header, with the flow as its identifier; then the pair


class Router(ABC):
    """Runs one kind of router on every node, and sends ICMPv6 echoes from inside them."""

    def __init__(self, lab: Lab) -> None:
        self.lab = lab
        self.addresses = [self.prepare(node) for node in lab.nodes]
        self.sockets = [self.open_socket(node) for node in lab.nodes]
        self._flow = 0

    @abstractmethod
    def prepare(self, node: int) -> str:
        """Configure a node (not timed) and return the address it will answer on."""

    @abstractmethod
    def command(self, node: int) -> list[str]:
        """The command that runs the router in the foreground, as one process."""

    def is_up(self, node: int) -> bool:
        """Native programs are up within milliseconds of their launch."""
        return True

    def senders(self, pair: Pair) -> list[int] | None:
        """Who transmits a ping and its reply; None lets the lab count frames instead."""
        return None

    def open_socket(self, node: int) -> socket.socket:
        return self.lab.open_socket(node, socket.AF_INET6, socket.SOCK_RAW, socket.IPPROTO_ICMPV6)

    def transmit(self, pair: Pair, packet: bytes) -> None:
        self.sockets[pair[0]].sendto(packet, (self.addresses[pair[1]], 0))

    def new_flow(self) -> None:
        """Ignore late replies to everything sent so far."""
        self._flow = (self._flow + 1) % 65536

    def ping(self, pair: Pair, size: int = 56) -> None:
        with contextlib.suppress(OSError):  # no route yet: a lost ping
            self.transmit(pair, ECHO.pack(ECHO_REQUEST, 0, 0, self._flow, 0, *pair).ljust(8 + size, b"\0"))

    def replies(self, until: float) -> Iterator[Pair]:
        while (left := until - monotonic()) > 0:
            for sock in select.select(self.sockets, [], [], left)[0]:
                with contextlib.suppress(OSError, struct.error):
                    kind, _, _, flow, _, a, b = ECHO.unpack_from(sock.recv(2048))
                    if kind == ECHO_REPLY and flow == self._flow:
                        yield a, b


class Babeld(Router):
    def __init__(self, lab: Lab, *options: str) -> None:
        self.options = options
        super().__init__(lab)

    @staticmethod
    def address(node: int) -> str:
        return f"fd00:1ab::{node + 1:x}"

    def prepare(self, node: int) -> str:
        self.lab.execute(node, "ip", "address", "add", f"{self.address(node)}/128", "dev", RADIO)
        return self.address(node)

    def command(self, node: int) -> list[str]:
        # -w: a veth would otherwise count as wired, with split horizon.
        return ["babeld", "-w", "-c", "/dev/null", "-I", "",
                "-S", str(self.lab.workdir / f"{node}.state"), *self.options, RADIO]

    def senders(self, pair: Pair) -> list[int] | None:
        path: list[int] = []
        for node, goal in (pair, pair[::-1]):
            for _ in self.lab.nodes:
                path.append(node)
                route = self.lab.execute(node, "ip", "-6", "route", "show", self.address(goal))
                if not (via := re.search(r"via fe80::ff:fe00:1(\w\w)", route)):
                    return []
                if (node := int(via[1], 16)) == goal:
                    break
            else:
                return []
        return path


class Yggdrasil(Router):
    def _config(self, node: int) -> Path:
        return self.lab.workdir / f"{node}.conf"

    def prepare(self, node: int) -> str:
        config = json.loads(self.lab.execute(node, "yggdrasil", "-genconf", "-json"))
        config.update(Peers=[], InterfacePeers={}, Listen=[], AdminListen="none")
        config["MulticastInterfaces"][0]["Regex"] = f"^{RADIO}$"
        self._config(node).write_text(json.dumps(config))
        return self.lab.execute(node, *self.command(node), "-address").strip()

    def command(self, node: int) -> list[str]:
        return ["yggdrasil", "-useconffile", str(self._config(node))]


class Ringlet(Router):
    """The stock daemon as provisioned, with node 0 as its gateway.

    It carries no IP, so the same echo packets go through PingAgent, a plug-in on Ringlet's Java API.
    """

    AGENT = "org.ringlet.sim.bench.PingAgent"
    AGENT_PORT = 47700

    def __init__(self, lab: Lab) -> None:
        self.network = lab.workdir / "net"
        run(str(ROOT / "ringlet"), "provision", str(self.network), "--interface", RADIO,
            "--gateway", "n0", "--node", ",".join(f"n{node}" for node in lab.nodes[1:]))
        super().__init__(lab)

    def prepare(self, node: int) -> str:
        folder = self.network / f"n{node}"
        (folder / "plugins").mkdir(exist_ok=True)
        with zipfile.ZipFile(folder / "plugins" / "agent.jar", "w") as jar:
            entry = self.AGENT.replace(".", "/") + ".class"
            jar.write(ROOT / "sim-radio/target/bench-classes" / entry, entry)
            jar.writestr("META-INF/services/org.ringlet.node.api.Application", self.AGENT)
        return re.findall(r'^address = "(\w+)"', (folder / "node.toml").read_text(), re.MULTILINE)[0]

    def command(self, node: int) -> list[str]:
        return [str(ROOT / "ringlet"), "node", "--config", str(self.network / f"n{node}" / "node.toml")]

    def is_up(self, node: int) -> bool:
        return "ping agent listens" in (self.lab.workdir / f"{node}.log").read_text(errors="replace")

    def open_socket(self, node: int) -> socket.socket:
        return self.lab.open_socket(node, socket.AF_INET, socket.SOCK_DGRAM)

    def transmit(self, pair: Pair, packet: bytes) -> None:
        self.sockets[pair[0]].sendto(bytes.fromhex(self.addresses[pair[1]]) + packet, ("127.0.0.1", self.AGENT_PORT))


ROUTERS: dict[str, Callable[[Lab], Router]] = {
    "ringlet": Ringlet,
    "babeld": Babeld,
    "babeld-hello1": lambda lab: Babeld(lab, "-h", "1"),
    "yggdrasil": Yggdrasil,
}
