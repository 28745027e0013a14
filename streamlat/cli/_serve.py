"""`streamlat serve`: translate what recognizers send to a socket."""

from __future__ import annotations

import logging
from typing import Annotated

import typer

from .._errors import UsageError
from ..serve import Limits, Server
from ..serve._server import DEFAULT_URL
from ..serve._workers import run
from . import _options as o
from . import _sound as a
from ._app import make_app, option, with_groups
from ._output import say
from ._security import CertOption, KeyOption, TokenOption, identity_of, token_of

app = make_app()

_LIMITS = Limits()


@app.command()
@with_groups
def serve(
    *,
    listen: Annotated[
        list[str] | None,
        option(
            "--listen",
            "URL",
            f"tcp://, tls://, unix://, ws://, wss://, wyoming://, or http:// for /health and "
            f"/metrics alone. May be repeated.  [default: {DEFAULT_URL}]",
        ),
    ] = None,
    more: Annotated[
        list[str] | None, typer.Argument(metavar="[URL...]", help="More URLs to listen on.")
    ] = None,
    packs: Annotated[
        list[str] | None,
        option(
            "--pack",
            "PACK",
            "A pack's name or folder; repeat it to serve more.  [default: de-en]",
        ),
    ] = None,
    setup: o.Setup,
    stable: o.StableOption = None,
    recognizer: a.RecognizerOption = None,
    pause: a.PauseOption = a.PAUSE,
    shed: Annotated[bool, option("--shed", "", "Narrow the search while input piles up.")] = False,
    workers: Annotated[
        int, option("--workers", "N", "Processes that serve; one for each core.")
    ] = 1,
    view: Annotated[
        bool, option("--view", "", "Serve a page that shows the streams' charts.")
    ] = False,
    token_file: TokenOption = None,
    cert: CertOption = None,
    key: KeyOption = None,
    origins: Annotated[
        list[str] | None,
        option("--allow-origin", "ORIGIN", "Let pages of this origin connect; * for all."),
    ] = None,
    max_line: Annotated[int, option("--max-line", "BYTES", "The longest message.")] = _LIMITS.line,
    max_guess: Annotated[
        int, option("--max-guess", "N", "The most characters in a guess.")
    ] = _LIMITS.guess,
    max_edges: Annotated[
        int, option("--max-edges", "N", "The most word messages in an utterance.")
    ] = _LIMITS.edges,
    max_connections: Annotated[
        int, option("--max-connections", "N", "The most that each worker holds.")
    ] = _LIMITS.connections,
    max_recognizers: Annotated[
        int, option("--max-recognizers", "N", "The most speakers who get partials from audio.")
    ] = _LIMITS.recognizers,
    max_idle: Annotated[
        float, option("--max-idle", "SECONDS", "Close a connection that rests so long.")
    ] = _LIMITS.idle,
    grace: Annotated[
        float, option("--grace", "SECONDS", "The time for a token, and for finals at a stop.")
    ] = _LIMITS.grace,
    verbose: Annotated[
        bool, option("--verbose", "", "Log each connection, final and error.")
    ] = False,
    log_words: Annotated[
        bool, option("--log-words", "", "As --verbose, with what users said.")
    ] = False,
) -> None:
    """Translate what recognizers send to a socket."""
    if view and workers != 1:
        raise UsageError("--view would show the streams of only one worker; leave out --workers")
    logging.basicConfig(format="%(asctime)s streamlat[%(process)d] %(levelname)s %(message)s")
    logging.getLogger("streamlat").setLevel("INFO" if verbose or log_words else "WARNING")
    limits = Limits(
        line=max_line,
        guess=max_guess,
        edges=max_edges,
        connections=max_connections,
        recognizers=max_recognizers,
        idle=max_idle,
        grace=grace,
    )
    interpreters = [
        setup.interpreter(pack, dialogue=False, stable=stable, shed=shed)
        for pack in packs or ["de-en"]
    ]
    server = Server(
        *interpreters,
        listen=[*(listen or ()), *(more or ())] or [DEFAULT_URL],
        token=token_of(token_file),
        tls=identity_of(cert, key),
        origins=origins or (),
        limits=limits,
        dialogue=setup.dialogue,
        log_words=log_words,
        recognizer=recognizer,
        pause=pause,
    )
    if view:
        from ..view._live import Watch

        server._show_in(Watch([interpreter.pack.name for interpreter in interpreters]))

    def ready() -> None:
        lines = [f"listening on {url}" for url in server.urls]
        say("\n".join([*lines, *(f"viewer at {url}" for url in server._viewer_urls())]))

    run(server, workers=workers, ready=ready)
