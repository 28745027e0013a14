"""`streamlat explain`: show each step of a translation."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Annotated

import typer

from .._errors import UsageError
from ..meaning import Term
from ..packs import Language, Pack
from ..packs._pack import read_pack
from ._app import make_app
from ._output import complain, say

if TYPE_CHECKING:
    from ..chart import Edge, Event

app = make_app()

_MARGIN = 13
_MOST_SHOWN = 5

_Many = list[str] | None


@app.command()
def explain(
    text: Annotated[_Many, typer.Option(help="Start from source text.")] = None,
    term: Annotated[_Many, typer.Option(help="Start from a source meaning.")] = None,
    realize: Annotated[_Many, typer.Option(help="Start from a target meaning.")] = None,
    word: Annotated[_Many, typer.Option(help="Show all readings of a source word.")] = None,
    pack: Annotated[str, typer.Option(help="A pack's name or folder.")] = "de-en",
) -> None:
    """Show each step of a translation: readings, meanings, transfer, and generation or its failure.

    Each option but --pack may be given many times.
    """
    if not (text or term or realize or word):
        raise UsageError('say what to explain: --text "…", --term, --realize or --word')
    loaded = read_pack(pack, complain)
    for written in word or ():
        _word(loaded.source, written)
    for written in text or ():
        _text(loaded, written)
    for written in term or ():
        _transfer(loaded, Term.parse(written))
    for written in realize or ():
        _realize(loaded, Term.parse(written))


def _row(label: str, text: object) -> None:
    say(label.ljust(_MARGIN - 1) + " " + textwrap.indent(str(text), " " * _MARGIN).lstrip())


def _word(language: Language, written: str) -> None:
    for word in language.split(written):
        for category, meaning, cost, guessed in language.readings(word):
            _row(word, f"{meaning or 'no meaning'}  cost {cost:g}{', guessed' * guessed}")
            _row("", category)
        if not language.readings(word):
            _row(word, "no reading")


def _text(pack: Pack, text: str) -> None:
    import anyio

    from ._examples import other_uses, words_of

    translation, fragments = anyio.run(_translate, pack, text)
    _row("text", text)
    words = words_of(pack.source, text)
    for word, use in zip(words, other_uses(pack.source, words), strict=True):
        found = dict.fromkeys(
            " ".join([r.category.type, *([r.meaning._head()] if r.meaning else [])])
            + " (guessed)" * r.guessed
            for r in pack.source.readings(word)
        )
        more = f", and {len(found) - _MOST_SHOWN} more" * (len(found) > _MOST_SHOWN)
        _row(f"  {word}", (", ".join(list(found)[:_MOST_SHOWN]) or use or "no reading") + more)
    for edge in fragments:
        value = edge.value
        if not hasattr(value, "term"):  # a pack's own stages may write other values
            _row("fragment", value)
            continue
        _row("fragment", f"{' '.join(value.words)}  (by {value.by}, cost {edge.cost:.2f})")
        if value.term is not None:
            _transfer(pack, value.term)
    _row("translation", translation)
    say("")


async def _translate(pack: Pack, text: str) -> tuple[str, list[Edge]]:
    """The translation, and the edges of the layer "meanings" that it rests on."""
    from ..chart import Added, Revoked
    from ..session._interpreter import Interpreter

    edges: dict[Edge, None] = {}

    def listen(stage: str, event: Event) -> None:
        if isinstance(event, Added) and event.edge.layer == "meanings":
            edges[event.edge] = None
        elif isinstance(event, Revoked):
            edges.pop(event.edge, None)

    async with Interpreter(pack).utterance(partials=False) as utterance:
        utterance.listen(listen)
        await utterance.revise(text)
        result = await utterance.end()
    return result.translation, sorted(edges, key=lambda edge: edge.start)


def _transfer(pack: Pack, term: Term) -> None:
    _row("meaning", term)
    names: list[str] = []
    target = pack.transfer(term, trace=lambda rule, _: names.append(rule))
    _row("rules", ", ".join(names) or "none")
    _row("transferred", target)
    _realize(pack, target)


def _realize(pack: Pack, term: Term) -> None:
    for text, cost in pack.target.realizations(term)[:_MOST_SHOWN]:
        _row("realized", f"{text}  (cost {cost:g})")
    if lines := pack.target.why_not(term):
        _row("failed", "\n".join(lines))
