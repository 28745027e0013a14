import asyncio
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import streamlat
from streamlat.view import recording


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    monkeypatch.delenv("STREAMLAT_TOKEN", raising=False)
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def sample():
    """A trace as the first release wrote it. It must stay readable, so never record it again."""
    return Path(__file__).parents[1] / "api" / "version-1" / "trace.jsonl"


@pytest.fixture(scope="session")
def record():
    """Record guesses, or a file, and return the records."""

    async def work(guesses, pairs, options):
        kept = []
        interpreter = streamlat.Interpreter(now="2027-03-03T08:00", **options)
        with recording(interpreter, kept.append, pairs=pairs):
            if isinstance(guesses[0], Path):
                async for _ in interpreter.stream(guesses[0]):
                    pass
            else:
                async with interpreter.utterance(id="test") as utterance:
                    for guess in guesses:
                        await utterance.revise(guess)
                    await utterance.end()
        (records,) = kept
        return records

    def record(*guesses, pairs=0, **options):
        with ThreadPoolExecutor(1) as pool:  # Playwright holds this thread's event loop
            return pool.submit(asyncio.run, work(guesses, pairs, options)).result()

    return record
