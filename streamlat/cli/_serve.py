"""`streamlat serve`: translate what recognizers send to a socket."""

from __future__ import annotations

import logging
import os
import ssl
from typing import Annotated

import typer

from .._errors import InputError, UsageError
from .._text import read_text
from ..runtime._address import reason_of
from ..serve import Limits, Server
from ..serve._server import DEFAULT_URL
from ..serve._workers import run
from . import _options as o
from . import _sound as a
from ._app import make_app
from ._output import say

app = make_app()

_LIMITS = Limits()
TokenOption = Annotated[
    str | None,
    typer.Option(
        "--token-file",
        metavar="FILE",
        help="A file that holds the bearer token; or set STREAMLAT_TOKEN.",
    ),
]


def _option(name: str, metavar: str, help: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(name, metavar=metavar or None, help=help)
    return option


@app.command()
def serve(
    listen: Annotated[
        list[str] | None,
        _option(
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
        _option(
            "--pack",
            "PACK",
            "A pack's name or folder; repeat it to serve more.  [default: de-en]",
        ),
    ] = None,
    now: o.NowOption = None,
    dialogue: o.DialogueOption = False,
    deadline: o.DeadlineOption = None,
    time_mapping: o.TimeMappingOption = "exact",
    search: o.SearchOption = "incremental",
    weights: o.WeightsOption = None,
    stable: o.StableOption = None,
    stages: o.WithOption = None,
    pipeline: o.PipelineOption = None,
    recognizer: a.RecognizerOption = None,
    pause: a.PauseOption = a.PAUSE,
    shed: Annotated[bool, _option("--shed", "", "Narrow the search while input piles up.")] = False,
    workers: Annotated[
        int, _option("--workers", "N", "Processes that serve; one for each core.")
    ] = 1,
    view: Annotated[
        bool, _option("--view", "", "Serve a page that shows the streams' charts.")
    ] = False,
    token_file: TokenOption = None,
    cert: Annotated[
        str | None, _option("--cert", "FILE", "The certificate chain for TLS, in PEM.")
    ] = None,
    key: Annotated[
        str | None, _option("--key", "FILE", "Its private key, if that is apart.")
    ] = None,
    origins: Annotated[
        list[str] | None,
        _option("--allow-origin", "ORIGIN", "Let pages of this origin connect; * for all."),
    ] = None,
    max_line: Annotated[int, _option("--max-line", "BYTES", "The longest message.")] = _LIMITS.line,
    max_guess: Annotated[
        int, _option("--max-guess", "N", "The most characters in a guess.")
    ] = _LIMITS.guess,
    max_edges: Annotated[
        int, _option("--max-edges", "N", "The most word messages in an utterance.")
    ] = _LIMITS.edges,
    max_connections: Annotated[
        int, _option("--max-connections", "N", "The most that each worker holds.")
    ] = _LIMITS.connections,
    max_recognizers: Annotated[
        int, _option("--max-recognizers", "N", "The most speakers who get partials from audio.")
    ] = _LIMITS.recognizers,
    max_idle: Annotated[
        float, _option("--max-idle", "SECONDS", "Close a connection that rests so long.")
    ] = _LIMITS.idle,
    grace: Annotated[
        float, _option("--grace", "SECONDS", "The time for a token, and for finals at a stop.")
    ] = _LIMITS.grace,
    verbose: Annotated[
        bool, _option("--verbose", "", "Log each connection, final and error.")
    ] = False,
    log_words: Annotated[
        bool, _option("--log-words", "", "As --verbose, with what users said.")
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
        o.interpreter_of(
            pack=pack,
            stages=stages,
            pipeline=pipeline,
            now=now,
            deadline=deadline,
            time_mapping=time_mapping,
            search=search,
            weights=weights,
            stable=stable,
            shed=shed,
        )
        for pack in packs or ["de-en"]
    ]
    server = Server(
        *interpreters,
        listen=[*(listen or ()), *(more or ())] or [DEFAULT_URL],
        token=token_of(token_file),
        tls=_tls(cert, key),
        origins=origins or (),
        limits=limits,
        dialogue=dialogue,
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


def token_of(file: str | None) -> str | None:
    """The token. It is no option's value, since anybody can read a command line."""
    try:
        token = os.environ.get("STREAMLAT_TOKEN") if file is None else read_text(file)
    except InputError as error:
        raise UsageError(f"the token file {file}: {error.message.partition(';')[0]}") from None
    return token and token.strip()


def _tls(cert: str | None, key: str | None) -> ssl.SSLContext | None:
    if cert is None:
        if key is not None:
            raise UsageError("--key needs --cert")
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(cert, key)
    except OSError as error:
        raise UsageError(
            f"{' and '.join(filter(None, [cert, key]))} cannot be used: {reason_of(error)}; "
            "give a certificate and its key in PEM"
        ) from None
    return context
