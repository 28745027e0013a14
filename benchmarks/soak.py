"""Soak a server on loopback with clients that revise, stall, vanish and send rubbish.

    python benchmarks/soak.py [--utterances 10000] [--workers 1]

It fails unless each finished utterance gets exactly one final, with its own words in it, nothing
stays open, and memory grows by less than a tenth after the first fifth. Needs Linux.
"""

import argparse
import asyncio
import contextlib
import json
import random
import sys
from collections import Counter

from _served import served

from streamlat import StreamlatError
from streamlat.serve import connect

DAYS = ["Montag", "Dienstag", "Mittwoch", "Donnerstag", "Freitag"]
HOURS = ["acht", "neun", "zehn", "elf", "zwei", "drei", "vier"]
FORMS = ["am {day} um {hour}", "{day} geht nicht", "ja gut bis {day}", "lieber um {hour} Uhr"]
BACKWARDS = {"type": "word", "word": "ja", "start": 2, "end": 1}
RUBBISH = ["{?", "[]", "\x01\x02", '{"type": 7}', "[" * 5000, "x" * 70_000, BACKWARDS]
IDLE = 15


def sentence(rng):
    return rng.choice(FORMS).format(day=rng.choice(DAYS), hour=rng.choice(HOURS))


def messages(id, text, rng):
    """One utterance, in one of three dialects, without its end."""
    yield {"type": "start", "id": id, "dialogue": f"d{rng.randrange(200)}"}
    kind = rng.choice(["word", "text", "vosk"])
    for count, word in enumerate(words := text.split(), 1):
        if rng.random() < 0.05:
            yield rng.choice(RUBBISH)
        if kind == "word":
            yield {"type": "word", "word": word, "start": count * 0.3, "end": count * 0.3 + 0.3}
            continue
        wrong = [[*words[: count - 1], rng.choice(DAYS)]] if rng.random() < 0.25 else []
        for guess in map(" ".join, [*wrong, words[:count]]):
            yield {"partial": guess} if kind == "vosk" else {"type": "text", "text": guess}


class Soak:
    def __init__(self, server, utterances):
        self.server, self.utterances = server, utterances
        self.expected, self.finals, self.fates = {}, Counter(), Counter()
        self.wrong, self.memory = [], []

    def finish(self, id, text):
        self.expected[id] = text
        if len(self.expected) % max(1, self.utterances // 10) == 0:
            self.memory.append(self.server.megabytes())
            print(f"{len(self.expected):7} utterances {self.memory[-1]:6.1f} MB", flush=True)

    def note(self, reply):
        if reply["type"] == "final":
            self.finals[reply["id"]] += 1
            if (
                reply["source"] != self.expected.get(reply["id"], reply["source"])
                or "error" in reply
            ):
                self.wrong.append(reply)

    async def talk(self, name, rng):
        """Some utterances on one connection. It may vanish in the middle of a further one."""
        async with connect(rng.choice([self.server.tcp, self.server.ws])) as client:
            for turn in range(rng.randint(1, 20)):
                id, text = f"{name}.{turn}", sentence(rng)
                for message in messages(id, text, rng):
                    await client.send(message)
                    await asyncio.sleep(rng.choice([0, 0, 0.02]))
                if rng.random() < 0.03:
                    self.fates["vanished"] += 1
                    return
                self.finish(id, text)
                await client.send({"type": "end"})
                async for reply in client:
                    self.note(reply)
                    if reply["type"] == "final":
                        break
            await client.send("?")  # a second final would come before this one's error
            async for reply in client:
                self.note(reply)
                if reply["type"] == "error":
                    return

    async def misbehave(self, name, rng):
        """Stop in the middle of a line, or send errors without end and read none."""
        reader, writer = await asyncio.open_connection("127.0.0.1", self.server.port)
        lines = [{"type": "start", "id": name}, {"partial": (text := sentence(rng))}]
        writer.write("".join(json.dumps(line) + "\n" for line in lines).encode())
        self.fates[fate := rng.choice(["stalled", "stalled", "reset", "reset", "never read"])] += 1
        if fate == "stalled":
            writer.write(b'{"partial": "und')
            self.finish(name, text)
            async for line in reader:
                self.note(json.loads(line))
        elif fate == "reset":
            await reader.readline()
        else:
            writer.transport.pause_reading()
            with contextlib.suppress(OSError):
                while True:
                    writer.write(b"no message, but long enough to be quoted back\n" * 1000)
                    await writer.drain()
        writer.transport.abort()

    async def client(self, number, tasks):
        rng = random.Random(number)
        for round in range(self.utterances):
            if len(self.expected) >= self.utterances:
                return
            if rng.random() < 0.05:
                tasks.create_task(self.misbehave(f"m{number}.{round}", random.Random(rng.random())))
            try:
                await self.talk(f"c{number}.{round}", rng)
            except StreamlatError as error:
                self.wrong.append(error)

    async def run(self, clients, seconds):
        async with asyncio.timeout(seconds), asyncio.TaskGroup() as tasks:
            for number in range(clients):
                tasks.create_task(self.client(number, tasks))
        await asyncio.sleep(2)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--utterances", type=int, default=10_000)
    parser.add_argument("--clients", type=int, default=16)
    parser.add_argument("--pack", default="de-en")
    parser.add_argument("--workers", default="1")
    parser.add_argument("--seconds", type=float, default=1800, help="give up after so long")
    options = parser.parse_args()
    limits = ["--max-idle", str(IDLE), "--max-line", "65536"]
    with served("--pack", options.pack, "--workers", options.workers, *limits) as server:
        soak = Soak(server, options.utterances)
        asyncio.run(soak.run(options.clients, options.seconds))
        metrics = server.metrics()
        print(f"{len(soak.expected)} finished, {dict(soak.fates)}, {server.cpu():.0f} s of CPU")
    print({name: int(count) for name, count in metrics.items() if name.startswith("errors")})
    faults = {
        "utterances without exactly one final": sum(soak.finals[id] != 1 for id in soak.expected),
        "finals that nobody was due": len(soak.finals.keys() - soak.expected.keys()),
        "wrong finals and broken connections": len(soak.wrong),
        "streams and utterances left open": metrics["streams"] + metrics["utterances_open"],
        "workers that died": metrics["worker_restarts_total"],
        "memory grew by a tenth": max(soak.memory[1:]) > 1.1 * soak.memory[1],
    }
    for name, count in faults.items():
        print(f"{name}: {count:.0f}")
    print(*soak.wrong[:3], sep="\n", end="")
    sys.exit(any(faults.values()))


if __name__ == "__main__":
    main()
