"""Five pass-through stages in streamlat, with bare asyncio.Queue and in pipecat, in one run.

python benchmarks/stages.py [--pipecat PYTHON]

PYTHON is an interpreter that has pipecat-ai. Each contender runs in a process of its own. All
times are CPU time, in which other programs on the machine do not show.
"""

import argparse
import asyncio
import gc
import json
import statistics
import subprocess
import sys
from time import process_time as clock

STAGES, EVENTS, PROBES, REPEATS, ROUNDS = 5, 10_240, 1000, 3, 5
CAPACITY, BURST = 16, 256


async def with_queues(count, burst):
    """Send `count` events, waiting for the last of each `burst`. Returns each burst's time."""
    queues = [asyncio.Queue(CAPACITY) for _ in range(STAGES + 1)]
    arrived = asyncio.Event()

    async def relay(source, target):
        while True:
            await target.put(await source.get())

    async def sink():
        while True:
            if await queues[-1].get() == burst - 1:
                arrived.set()

    tasks = [asyncio.create_task(relay(*queues[i : i + 2])) for i in range(STAGES)]
    tasks.append(asyncio.create_task(sink()))
    times = []
    for _ in range(count // burst):
        arrived.clear()
        began = clock()
        for number in range(burst):
            await queues[0].put(number)
        await arrived.wait()
        times.append(clock() - began)
    for task in tasks:
        task.cancel()
    return times


async def with_pipecat(count, burst):
    from loguru import logger

    logger.remove()
    from pipecat.frames.frames import EndFrame, TextFrame
    from pipecat.pipeline.pipeline import Pipeline
    from pipecat.pipeline.worker import PipelineWorker
    from pipecat.processors.frame_processor import FrameProcessor
    from pipecat.workers.runner import WorkerRunner

    arrived, times = asyncio.Event(), []

    class Relay(FrameProcessor):
        async def process_frame(self, frame, direction):
            await super().process_frame(frame, direction)
            await self.push_frame(frame, direction)

    class Sink(FrameProcessor):
        async def process_frame(self, frame, direction):
            await super().process_frame(frame, direction)
            if not isinstance(frame, TextFrame):
                await self.push_frame(frame, direction)
            elif frame.text == "last":
                arrived.set()

    async def send():
        for _ in range(count // burst + 1):
            arrived.clear()
            began = clock()
            for number in range(burst):
                await worker.queue_frame(TextFrame("last" if number == burst - 1 else "word"))
            await arrived.wait()
            times.append(clock() - began)
        await worker.queue_frame(EndFrame())

    pipeline = Pipeline([*(Relay() for _ in range(STAGES)), Sink()])
    worker = PipelineWorker(
        pipeline, idle_timeout_secs=None, enable_rtvi=False, enable_turn_tracking=False
    )
    runner = WorkerRunner()
    await runner.add_workers(worker)
    await asyncio.gather(runner.run(), send())
    return times[1:]  # the first has the pipeline's start in it


async def with_streamlat(count, burst):
    """A burst is one step of time. The words go straight into the chart, with no decoder."""
    from datetime import datetime

    from streamlat import Context, Pipeline, Stage, StageSpec
    from streamlat.chart import Advanced, Member, Vertex
    from streamlat.runtime._run import Run

    received, times = [], []

    class Relay(Stage):
        produces = "words"

        async def on_added(self, edge):
            await self.add(edge.value, made_from=[edge])

    class Sink(Stage):
        async def on_added(self, edge):
            received.append(edge)

    async def send():
        for step in range(count // burst):
            began = clock()
            end = Vertex(step + 1, 0)
            members = (Member(Vertex(step, 0), end, step),)
            run.begin_step()
            for _ in range(burst):
                run.words.add_word("word", members, 0.0)
            await run.end_step(Advanced(step + 1, {end: 0.0}))
            times.append(clock() - began)

    pipeline = Pipeline([*(StageSpec(Relay, name=f"relay{i}") for i in range(STAGES)), Sink])
    run = Run(pipeline, Context(id="", pack=None, now=datetime.now()), undo_depth=0)
    await run.start()
    await run.drive(send)
    assert len(received) == count
    began = clock()
    received.clear()
    await run.close()
    run = None
    times[-1] += clock() - began  # freeing the chart is part of the price
    return times


CONTENDERS = {"streamlat": with_streamlat, "asyncio.Queue": with_queues, "pipecat": with_pipecat}


def measure(contender):
    gc.set_threshold(400_000, 5, 5)  # as the command line does; it holds for all three alike
    seconds = min(sum(asyncio.run(contender(EVENTS, BURST))) for _ in range(REPEATS))
    latency = min(statistics.median(asyncio.run(contender(PROBES, 1))) for _ in range(REPEATS))
    return EVENTS / seconds, latency * 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pipecat", metavar="PYTHON")
    parser.add_argument("--only", choices=CONTENDERS, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.only:
        print(json.dumps(measure(CONTENDERS[arguments.only])))
        return
    runs = {}
    for _ in range(ROUNDS):  # in turn, so that a busy spell of the machine falls on all alike
        for name in CONTENDERS:
            if python := arguments.pipecat if name == "pipecat" else sys.executable:
                output = subprocess.check_output([python, __file__, "--only", name], text=True)
                runs.setdefault(name, []).append(json.loads(output.splitlines()[-1]))
    print(f"{'':16}{'events/s':>10}{'latency, µs':>14}")
    for name, figures in runs.items():
        rates, latencies = zip(*figures, strict=True)
        print(f"{name:16}{max(rates):10,.0f}{min(latencies):14.0f}")


if __name__ == "__main__":
    main()
