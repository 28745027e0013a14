"""Show a growing translation: redrawn in place on a terminal, line by line elsewhere."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ._output import printable, say, say_json

Message = Mapping[str, Any]


@contextlib.contextmanager
def display(*, json: bool) -> Iterator[Callable[[Message], None]]:
    """Gives a function that shows a server's partial and final messages."""
    if json:
        yield say_json
    elif not sys.stdout.isatty():
        yield _lines()
    else:
        from rich.live import Live
        from rich.text import Text

        with Live(auto_refresh=False, transient=True) as live:

            def redraw(message: Message) -> None:
                translation = message["translation"]
                stable = message.get("stable", translation)
                text = Text.assemble(
                    (printable(message["source"]) + "\n", "dim"),
                    (printable(stable), "bold"),
                    (printable(translation[len(stable) :]), "italic"),
                )
                if message["type"] == "final":
                    live.update("", refresh=True)
                    live.console.print(text, *map(Text, map(printable, _frame(message))), sep="\n")
                else:
                    live.update(text, refresh=True)

            yield redraw


def _lines() -> Callable[[Message], None]:
    shown = None

    def write(message: Message) -> None:
        nonlocal shown
        if message["type"] == "final":
            heard, final = f" heard  {message['source']}", f" final  {message['translation']}"
            say("\n".join([heard, final, *_frame(message)]))
            shown = None
        elif message["translation"] != shown:  # a partial may differ only in what was heard
            shown = message["translation"]
            say(f"{message['at']:6.2f}  {shown}")

    return write


def _frame(message: Message) -> Iterator[str]:
    if message["acts"]:
        yield f"  acts  {', '.join(message['acts'])}"
    for time in message["times"]:
        span = " to ".join(time[key] for key in ("start", "end") if key in time) or time["text"]
        notes = [span, time.get("part"), "free" if time["free"] else "not free"]
        yield f"  time  {', '.join(filter(None, notes))}"
