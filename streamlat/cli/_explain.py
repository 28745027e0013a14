"""`streamlat explain`: show each step of a translation."""

from __future__ import annotations

from typing import Annotated

import typer

from .._errors import UsageError
from ..meaning import Term
from ..packs import Pack
from ..packs._pack import find_pack
from ._app import make_app
from ._output import complain, say

app = make_app()


@app.command()
def explain(
    term: Annotated[list[str] | None, typer.Option(help="Start from a source meaning.")] = None,
    realise: Annotated[list[str] | None, typer.Option(help="Start from a target meaning.")] = None,
    pack: Annotated[str, typer.Option(help="A pack's name or folder.")] = "de-en",
) -> None:
    """Show each step of a translation."""
    if not (term or realise):
        raise UsageError("give --term or --realise")
    loaded = Pack(find_pack(pack), on_error=complain)
    for written in term or ():
        _transfer(loaded, Term.parse(written))
    for written in realise or ():
        _realise(loaded, Term.parse(written))


def _transfer(pack: Pack, term: Term) -> None:
    say(f"meaning      {term}")
    names: list[str] = []
    target = pack._engine(lambda rule, _: names.append(rule.name))(term)
    say(f"rules        {', '.join(names) or 'none'}")
    say(f"transferred  {target}")
    _realise(pack, target)


def _realise(pack: Pack, term: Term) -> None:
    for text, cost in pack.target.realisations(term)[:5]:
        say(f"realised     {text}   ({cost:g})")
    for line in pack.target.why_not(term):
        say(f"failed       {line}")
