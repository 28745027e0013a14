"""Measure a server: the wait for the final, the streams that a core holds, and idle CPU.

    python benchmarks/live.py [INPUT...] [--streams 20] [--seconds 20]

Lattices are sent as word messages and text as growing guesses, at the pace of speech. Needs Linux.
"""

import argparse
import asyncio
import contextlib
import itertools
import os
import time
from pathlib import Path

from _served import served

from streamlat.feed._guesses import Timetable
from streamlat.feed._inputs import Input, read_inputs
from streamlat.feed._outgoing import events_of
from streamlat.feed.dialects._native import message_of
from streamlat.serve import connect


def script(utterance):
    timetable = Timetable()
    return [(timetable.due(event), message_of(event)) for event in events_of(utterance.content)]


async def until(client, kind):
    async for reply in client:
        if reply["type"] == kind:
            return
    raise SystemExit("the server closed the connection")


async def cost_of_the_end(server, scripts):
    """The server's CPU seconds from each utterance's last word to its final."""
    costs = []
    async with connect(server.tcp) as client:
        for *messages, (_, last) in scripts:
            for _, message in messages:
                await client.send(message)
            await client.send("?")  # its error tells that all before it has been worked on
            await until(client, "error")
            before = server.cpu()
            await client.send(last)
            await client.send({"type": "end"})
            await until(client, "final")
            await asyncio.sleep(0.01)  # the count is exact only once the server rests
            costs.append(server.cpu() - before)
    return costs


async def speak(server, scripts, *, delay, seconds):
    """One speaker, who never pauses. Gives each utterance's length and the wait for its final."""
    turns = []
    await asyncio.sleep(delay)
    async with connect(server.tcp) as client:
        for messages in itertools.cycle(scripts):
            final, began = asyncio.create_task(until(client, "final")), time.monotonic()
            for due, message in messages:
                if (early := began + due - time.monotonic()) > 0:
                    await asyncio.sleep(early)
                await client.send(message)
            await client.send({"type": "end"})
            await final
            turns.append((due, time.monotonic() - began - due))
            if sum(length for length, _ in turns) >= seconds:
                break
    return turns


def spread(seconds):
    ranked = sorted(seconds)
    median, high = (1000 * ranked[int(share * len(ranked))] for share in (0.5, 0.95))
    return f"median {median:.1f} ms, 95th percentile {high:.1f} ms, of {len(ranked)}"


async def measure(server, scripts, streams, seconds):
    print(f"memory when ready: {server.megabytes():.0f} MB; load average {os.getloadavg()[0]:.1f}")
    print("CPU from the last word to the final:", spread(await cost_of_the_end(server, scripts)))

    cpu, resting = server.cpu(), server.megabytes()
    speakers = asyncio.gather(
        *(
            speak(server, scripts[at:] + scripts[:at], delay=4 * i / streams, seconds=seconds)
            for i in range(streams)
            for at in [i * len(scripts) // streams]
        )
    )
    peak = resting
    while not (await asyncio.wait([speakers], timeout=1))[0]:
        peak = max(peak, server.megabytes())
    lengths, waits = zip(*itertools.chain(*speakers.result()), strict=True)
    share = (server.cpu() - cpu) / sum(lengths)
    print(f"wait by the wall clock, {streams} streams:", spread(waits))
    print(
        f"CPU for a second of speech: {share:.4f} s, so a core is full at {1 / share:.0f} streams"
    )
    print(f"memory for each stream that speaks: {(peak - resting) / streams:.2f} MB")

    async with contextlib.AsyncExitStack() as stack:
        for url in [server.tcp, server.ws] * 100:
            await stack.enter_async_context(connect(url))
        await asyncio.sleep(1)
        cpu = server.cpu()
        await asyncio.sleep(5)
        print(f"CPU in 5 s with 200 idle connections: {1000 * (server.cpu() - cpu):.1f} ms")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "inputs", nargs="*", default=[Path(__file__).parents[1] / "examples/lattices"]
    )
    parser.add_argument("--streams", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=20, help="of speech on each stream")
    parser.add_argument("--limit", type=int, default=100, help="the most utterances to read")
    options = parser.parse_args()
    found = (script(item) for item in read_inputs(options.inputs) if isinstance(item, Input))
    if not (scripts := list(itertools.islice(filter(None, found), options.limit))):
        parser.error("the inputs hold no utterance")
    with served() as server:
        asyncio.run(measure(server, scripts, options.streams, options.seconds))


if __name__ == "__main__":
    main()
