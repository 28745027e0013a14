"""`streamlat lattice stats` and `oracle`: how large and how good word graphs are."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping
from typing import Annotated

import typer

from .. import lattice as graphs
from .._errors import InputError, LimitError, UsageError
from .._text import read_lines
from ..feed._inputs import read_inputs
from ..lattice import Lattice
from ._lattice_options import Lattices
from ._options import JsonOption
from ._output import say, say_json


def _large(count: int) -> int | str:
    """A count as a number while a double can hold it, and as text such as "1.2e+400" beyond."""
    if count < 10**300:
        return count
    power, fraction = divmod(math.log10(count), 1)
    return f"{10**fraction:.3f}e+{power:.0f}"


def _tell(record: Mapping[str, object], json: bool) -> None:
    if json:
        say_json(record)
        return
    say(str(record["id"]))
    for name, value in record.items():
        if name != "id" and value is not None:
            short = isinstance(value, float) or (isinstance(value, int) and value >= 10**9)
            say(f"  {name.replace('_', ' '):14}{f'{value:.6g}' if short else value}")


def stats(
    lattices: Lattices,
    strings: Annotated[
        bool, typer.Option("--strings", help="Also count distinct strings, which can be slow.")
    ] = False,
    json: JsonOption = False,
) -> None:
    """Measure size, density, perplexity, paths and a parser's effort."""

    def measure(lattice: Lattice) -> dict[str, object]:
        record = {
            "id": lattice.id,
            "seconds": lattice.seconds and round(lattice.seconds, 6),
            "vertices": lattice.vertices,
            "edges": len(lattice.arcs),
            "silences": sum(arc.word is None for arc in lattice.arcs),
            "dead_edges": len(lattice.arcs) - len(graphs.trim(lattice).arcs),
            "words": len({arc.word for arc in lattice.arcs} - {None}),
            "density": round(graphs.density(lattice), 4),
            "perplexity": round(graphs.perplexity(lattice), 4),
            "paths": _large(graphs.count_paths(lattice)),
            "derivations": _large(graphs.count_derivations(lattice)),
        }
        if strings:
            record["strings"] = _large(graphs.count_paths(graphs.unique_strings(lattice)))
        return dict(record)

    for record in lattices.each(measure):
        _tell(record, json)


def _key(word: str) -> str:
    return re.sub(r"^\W+|\W+$", "", word).casefold() or word


def _read_references(file: str) -> dict[str, str]:
    """JSON Lines of id and text, NIST's `words (id)`, or Kaldi's `id words`."""
    lines = [line.strip() for line in read_lines(file) if line.strip()]
    if lines and lines[0].startswith("{"):
        found = {}
        for item in read_inputs([file], format="jsonl"):
            if isinstance(item, InputError):
                raise item
            found[item.id] = str(item.content)
        return found
    marked = [re.fullmatch(r"(.*)\(([^()]+)\)", line) for line in lines]
    if all(marked):
        return {match[2]: match[1] for match in marked if match}
    return {id: "".join(text) for id, *text in (line.split(None, 1) for line in lines)}


def oracle(
    lattices: Lattices,
    reference: Annotated[
        str | None, typer.Option("--reference", metavar="TEXT", help="What was really said.")
    ] = None,
    references: Annotated[
        str | None,
        typer.Option(
            "--references", metavar="FILE", help="What was said, for each utterance's id."
        ),
    ] = None,
    rank: Annotated[
        bool, typer.Option("--rank", help="Also give the path's rank among all paths.")
    ] = False,
    json: JsonOption = False,
) -> None:
    """Find the path that is closest to what was said, whatever its letter case and stops."""
    if (reference is None) == (references is None):
        raise UsageError('give either --reference "what was said" or --references FILE')
    known = {} if references is None else _read_references(references)
    totals: Counter[str] = Counter()

    def measure(lattice: Lattice) -> dict[str, object]:
        if (text := known.get(lattice.id, reference)) is None:
            raise InputError(f"{references} has no line for this id; add one")
        said = [w for w in map(graphs.spoken_word, text.split()) if w and re.search(r"\w", w)]
        found = graphs.oracle(lattice, said, key=_key)
        best = Lattice.from_words(graphs.best_path(lattice).words)
        counts = {
            "length": found.length,
            "errors": found.errors,
            "best_errors": graphs.oracle(best, said, key=_key).errors,
        }
        totals.update(counts, lattices=1)
        record = {
            "id": lattice.id,
            "words": " ".join(found.words),
            "cost": round(found.cost, 6),
            **counts,
            "accuracy": round(found.accuracy, 4),
            "density": round(graphs.density(lattice, said), 4),
        }
        if rank:
            try:
                record["rank"] = _large(graphs.rank(lattice, found.cost))
            except LimitError:
                record["rank"] = None if json else "too costly to find; give --beam"
        return record

    for record in lattices.each(measure):
        _tell(record, json)
    if not json and totals["lattices"] > 1 and (length := totals["length"]):
        say(
            f"Word accuracy over {length} words: {1 - totals['errors'] / length:.1%} for the "
            f"oracle, {1 - totals['best_errors'] / length:.1%} for the best path"
        )
