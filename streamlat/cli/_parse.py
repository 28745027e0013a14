"""`streamlat parse`: parse text or lattices with a grammar of the user's own."""

from __future__ import annotations

import gc
import itertools
import os
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, cast

import attrs
import typer

from .._errors import GrammarError, UsageError
from ..chart import Beam
from ..feed._inputs import Input
from ..grammar import Grammar, read_grammar
from ..packs._cache import Cache, code_stamp, digest
from ..parse import Item, Parse, Parser, Strategy, Tree, parse
from ..parse._whole import MAX_STEPS
from ._app import make_app, with_groups
from ._options import JsonOption
from ._output import say, say_json
from ._sources import Inputs

app = make_app()

_WIDTH = 100
_WORTH_CACHING = 50_000  # bytes; a smaller grammar would only push a pack out of the cache


def load_grammar(paths: list[Path]) -> Grammar:
    """The grammar, from the cache if none of its files has changed."""
    if not all(map(os.path.isfile, paths)) or sum(p.stat().st_size for p in paths) < _WORTH_CACHING:
        return read_grammar(paths)
    cache = Cache(paths[0].resolve())
    key = digest(code_stamp("fs/*.py", "grammar/*.py", "_text.py"), cache.contents(paths))
    return cache.get("grammar", key, lambda: read_grammar(paths), lambda grammar: grammar.files)


def _words(tree: Tree) -> str:
    return " ".join(str(leaf.value) for leaf in tree.leaves())


@attrs.frozen(kw_only=True)
class _Report:
    """What to say of each input."""

    count_only: bool
    trees: int
    structures: bool
    features: bool

    def record(self, utterance: Input, found: Parse) -> dict[str, Any]:
        record: dict[str, Any] = {"id": utterance.id, "count": found.count()}
        record["unknown"] = list(found.unknown)
        if self.count_only:
            return record
        record["trees"] = [self._tree(tree) for tree in itertools.islice(found.trees(), self.trees)]
        if not found:
            paths = itertools.islice(found.partial(), self.trees)
            record["partial"] = [[self._part(item) for item in path] for path in paths]
        return record

    def _tree(self, tree: Tree) -> dict[str, Any]:
        tree = tree.resolved()
        text = tree.show(features=self.features)
        return {
            "words": _words(tree),
            "cost": round(tree.cost, 6),
            "structure": None if tree.category is None else str(tree.category),
            "tree": tree.show(features=self.features, indent=2) if len(text) > _WIDTH else text,
        }

    def _part(self, item: Item) -> dict[str, Any]:
        return {"start": item.start, "end": item.end, **self._tree(item.best)}

    def lines(self, record: dict[str, Any]) -> Iterable[str]:
        count = record["count"]
        unknown = f"; unknown: {' '.join(record['unknown'])}" if record["unknown"] else ""
        yield f"{record['id']}: {count} {'tree' if count == 1 else 'trees'}{unknown}"
        for tree in record.get("trees", ()):
            yield self._shown(tree, "  ") + (f"  cost {tree['cost']:g}" if tree["cost"] else "")
        for number, path in enumerate(record.get("partial", ()), 1):
            yield f"  partial analysis {number}:"
            yield from (self._shown(part, "    ") for part in path)

    def _shown(self, tree: dict[str, Any], margin: str) -> str:
        text: str = (self.structures and tree["structure"]) or tree["tree"]
        return margin + text.replace("\n", "\n" + margin)


@app.command()
@with_groups
def main(
    *,
    grammar: Annotated[
        list[Path],
        typer.Option(
            "--grammar",
            "-g",
            metavar="FILE",
            help="NLTK's .cfg, .pcfg or .fcfg; or a .rules file, which may be repeated.",
        ),
    ],
    inputs: Inputs,
    strategy: Annotated[
        str, typer.Option(metavar="NAME", help="left-corner, island or head-corner.")
    ] = "left-corner",
    count: Annotated[bool, typer.Option("--count", help="Print only how many trees.")] = False,
    trees: Annotated[
        int, typer.Option("--trees", "-n", min=1, max=10**6, help="How many trees, best first.")
    ] = 3,
    structures: Annotated[
        bool, typer.Option("--structures", help="Print only each tree's top category.")
    ] = False,
    features: Annotated[bool, typer.Option(help="Show the features in trees.")] = True,
    beam: Annotated[
        float | None,
        typer.Option(metavar="NATS", help="Prune what costs this much more than a span's best."),
    ] = None,
    lookahead: Annotated[
        int, typer.Option(metavar="WORDS", help="Leave out dead ends of up to so many words.")
    ] = 0,
    max_steps: Annotated[
        int, typer.Option(min=1, metavar="N", help="Refuse an input whose forest is larger.")
    ] = MAX_STEPS,
    json: JsonOption = False,
) -> None:
    """Parse text or lattices. A line of text is split at spaces and otherwise left as it is.

    Where there is no full parse, the best partial analyses and the unknown words are printed.
    """
    if count and structures:
        raise UsageError("--count prints no structures; leave out one of the two options")
    sources = inputs.open()
    report = _Report(count_only=count, trees=trees, structures=structures, features=features)
    options: dict[str, Any] = {
        "strategy": cast(Strategy, strategy),
        "beam": None if beam is None else Beam(width=beam),
        "lookahead": lookahead,
    }

    def work(utterance: Input) -> None:
        began = time.process_time()
        found = parse(loaded, utterance.content, max_steps=max_steps, **options)
        record = report.record(utterance, found)
        record["stats"] = {
            "seconds": round(time.process_time() - began, 6),
            "tasks": found.parser.tasks,
            "pruned": found.parser.pruned,
        }
        digits = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(0)  # A count can have thousands.
        try:
            if json:
                say_json(record)
            else:
                say("\n".join(report.lines(record)))
        finally:
            sys.set_int_max_str_digits(digits)

    # The collector would go through the grammar and the growing chart again and again.
    thresholds = gc.get_threshold()
    gc.set_threshold(300_000, 0, 2)
    try:
        loaded = load_grammar(grammar)
        if not loaded.rules:
            raise GrammarError("there is no rule; write one", file=str(grammar[-1]))
        Parser(loaded, start=0, **options)  # The first parser compiles the grammar.
        gc.freeze()
        sources.run(work)
    finally:
        gc.unfreeze()
        gc.set_threshold(*thresholds)
