"""Pick the command, import it alone, and turn errors into exit codes."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Sequence

from .._errors import UsageError
from .._registry import suggest
from ._collector import calm_the_collector
from ._ending import ending_cleanly
from ._output import choose_encodings

# The command NAME is the typer `app` of the module `_NAME`.
COMMANDS = {
    "demo": "Play a bundled lattice and watch the translation grow.",
    "translate": "Translate lattices, text or audio.",
    "play": "Feed an input at the pace of speech and show the growing translation.",
    "serve": "Translate what recognizers send to a socket.",
    "send": "Play an input to a server and show its replies.",
    "listen": "Translate a microphone or a recording while it is heard.",
    "interpret": "Interpret between two sides, and put what they agree into a calendar.",
    "lattice": "Measure, search, reduce, convert and draw lattices.",
    "parse": "Parse text or lattices with a grammar of your own.",
    "view": "Show the chart of an input or a trace in a browser.",
    "eval": "Score a pack on a test set, and list its worst cases.",
    "check": "Find the faults of a pack.",
    "plugins": "List the stages, packs, formats and dialects.",
    "new": "Write a plugin or a pack to start from.",
    "host": "Run stages for pipelines in other processes.",
    "explain": "Show each step of a translation.",
}


def _usage() -> str:
    rows = "".join(f"  {name:11}{summary}\n" for name, summary in COMMANDS.items())
    return (
        "Usage: streamlat COMMAND [OPTIONS]\n\n"
        "Understand and translate a speech recognizer's lattice while it arrives.\n\n"
        f"Commands:\n{rows}\n"
        "`streamlat COMMAND --help` lists a command's options; `--version` shows the version."
    )


def _run(args: Sequence[str]) -> int:
    if not args:
        print(_usage(), file=sys.stderr)
        return 2
    name = args[0]
    if name in ("-h", "--help"):
        print(_usage())
        return 0
    if name == "--version":
        from importlib.metadata import version

        print("streamlat", version("streamlat"))
        return 0
    if name not in COMMANDS:
        raise UsageError(f"there is no command {name!r}; {suggest(name, COMMANDS)}")
    app = importlib.import_module(f"._{name}", __package__).app
    try:
        app(args=list(args[1:]), prog_name=f"streamlat {name}")
    except SystemExit as exit_:
        sys.stdout.flush()
        return exit_.code if isinstance(exit_.code, int) else int(exit_.code is not None)
    return 0


def main(args: Sequence[str] | None = None) -> int:
    """Run a command line. Returns 0, 1 if an input failed, or 2 for a wrong call."""
    calm_the_collector()
    choose_encodings()
    return ending_cleanly(lambda: _run(sys.argv[1:] if args is None else args))
