"""A server process for the benchmarks, and what Linux knows of it."""

import contextlib
import re
import subprocess
import sys
import urllib.request
from pathlib import Path


class Served:
    def __init__(self, child: subprocess.Popen[str], urls: list[str]) -> None:
        self.child = child
        self.tcp, self.ws = urls
        self.port = int(self.tcp.rpartition(":")[2])

    def _processes(self) -> list[Path]:
        pid = self.child.pid
        workers = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return [Path("/proc", str(each)) for each in (pid, *workers)]

    def cpu(self) -> float:
        """Its seconds on a core, which other work on the machine does not add to."""
        return sum(int((p / "schedstat").read_text().split()[0]) for p in self._processes()) / 1e9

    def megabytes(self) -> float:
        """Its resident memory, without counting twice what workers share."""
        texts = ((p / "smaps_rollup").read_text() for p in self._processes())
        sizes = [dict(re.findall(r"(\w+): +(\d+)", text)) for text in texts]
        return (int(sizes[0]["Rss"]) + sum(int(s["Private_Dirty"]) for s in sizes[1:])) / 1024

    def metrics(self) -> dict[str, float]:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(self.ws.replace("ws", "http", 1) + "/metrics") as page:
            rows = [line.split() for line in page.read().decode().splitlines() if line[0] != "#"]
        return {name.removeprefix("streamlat_"): float(value) for name, value in rows}


@contextlib.contextmanager
def served(*options: str):
    listen = ["--listen", "tcp://127.0.0.1:0", "ws://127.0.0.1:0"]
    command = [sys.executable, "-m", "streamlat", "serve", *listen, *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        try:
            yield Served(child, [child.stdout.readline().split()[-1] for _ in range(2)])
        finally:
            child.terminate()
