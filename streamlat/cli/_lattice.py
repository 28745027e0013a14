"""`streamlat lattice`: search, reduce, convert and draw word graphs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from .. import lattice as graphs
from .._errors import UsageError
from .._writing import save
from ..lattice import Hypergraph, Lattice
from ..lattice._draw import MAX_DRAWN
from ..lattice._reduce import check_method
from ._app import Group, make_app, with_groups
from ._lattice_measures import oracle, stats
from ._lattice_options import Destination, Lattices, OutputOption, ToOption
from ._options import JsonOption
from ._output import say, say_json

app = make_app()
app.info.help = "Measure, search, reduce, convert and draw lattices."

_Count = Annotated[
    int, typer.Option("-n", metavar="N", min=0, max=100_000, help="How many strings to list.")
]


def _paths(lattice: Lattice, n: int) -> list[dict[str, object]]:
    return [
        {"words": path.text, "cost": round(path.cost, 6) + 0.0}
        for path in graphs.n_best(lattice, n)
    ]


def _rows(id: str, paths: Sequence[dict[str, object]]) -> list[str]:
    return [f"{id}\t{path['cost']:.4f}\t{path['words']}" for path in paths]


@app.command()
@with_groups
def best(lattices: Lattices, n: _Count = 1, json: JsonOption = False) -> None:
    """List the cheapest distinct strings."""
    for id, paths in lattices.each(lambda lattice: (lattice.id, _paths(lattice, n))):
        if json:
            say_json({"id": id, "paths": paths})
        else:
            for row in _rows(id, paths):
                say(row)


app.command()(with_groups(stats))
app.command()(with_groups(oracle))


def _transform(
    lattices: Lattices,
    change: Callable[[Lattice], Lattice | Hypergraph],
    destination: Destination | None,
    n: int,
    json: bool,
) -> None:
    """Change each lattice, say how its size changed, and write it if there is a destination."""
    piped = destination is not None and destination.file is None
    if piped and json:
        raise UsageError("the lattices and --json cannot share standard output; give -o FILE")

    def work(lattice: Lattice) -> Lattice:
        changed = change(lattice)
        result = changed.lattice() if isinstance(changed, Hypergraph) else changed
        edges = len(changed.edges if isinstance(changed, Hypergraph) else changed.arcs)
        (vertices_before, edges_before), paths = lattices.size_read, _paths(result, n)
        if json:
            sizes = {"edges_before": edges_before, "edges": edges}
            sizes |= {"vertices_before": vertices_before, "vertices": result.vertices}
            say_json({"id": lattice.id, **sizes, "paths": paths})
        elif not piped:
            say(
                f"{lattice.id}: {edges_before} to {edges} edges, "
                f"{vertices_before} to {result.vertices} vertices"
            )
            for row in _rows("", paths):
                say(row)
        return result

    if destination is None:
        for _ in lattices.each(work):
            pass
    else:
        lattices.write(work, destination)


class _Outputs(Group):
    """What is said of a changed lattice, and where it is written, if anywhere."""

    def __init__(
        self,
        n: _Count = 1,
        to: ToOption = None,
        output: OutputOption = None,
        json: JsonOption = False,
    ) -> None:
        self.n, self.json = n, json
        self.destination = None if to is None and output is None else Destination.of(to, output)


@app.command()
@with_groups
def reduce(
    lattices: Lattices,
    *,
    method: Annotated[
        str, typer.Option("--method", metavar="NAME", help=", ".join(graphs.METHODS) + ".")
    ],
    hesitation: Annotated[
        list[str] | None,
        typer.Option(
            "--hesitation", metavar="WORD", help="Take this for silence; may be repeated."
        ),
    ] = None,
    max_gap: Annotated[
        float | None,
        typer.Option(
            "--max-gap", metavar="SECONDS", help="The largest gap between a hyperedge's starts."
        ),
    ] = None,
    outputs: _Outputs,
) -> None:
    """Shrink lattices by one of the published methods."""
    check_method(method, max_gap)

    def change(lattice: Lattice) -> Lattice | Hypergraph:
        return graphs.reduce(lattice, method, hesitations=hesitation or (), max_gap=max_gap)

    _transform(lattices, change, outputs.destination, outputs.n, outputs.json)


@app.command()
@with_groups
def prune(
    lattices: Lattices,
    outputs: _Outputs,
) -> None:
    """Drop dead ends, and with --beam all paths that cost that much more than the best."""
    _transform(lattices, graphs.trim, outputs.destination, outputs.n, outputs.json)


@app.command()
@with_groups
def consensus(
    lattices: Lattices,
    *,
    scale: Annotated[
        float | None,
        typer.Option("--scale", metavar="X", help="Multiply costs by this to get posteriors."),
    ] = None,
    outputs: _Outputs,
) -> None:
    """Align lattices into confusion networks."""

    def change(lattice: Lattice) -> Lattice:
        return graphs.confusion_network(lattice, scale=scale)

    _transform(lattices, change, outputs.destination, outputs.n, outputs.json)


@app.command()
@with_groups
def convert(
    lattices: Lattices, to: ToOption = None, output: OutputOption = None, json: JsonOption = False
) -> None:
    """Write lattices in another format."""
    destination = Destination.of(to or ("json" if json and output is None else None), output)
    if json and (destination.file is not None or destination.format.name != "json"):
        _transform(lattices, lambda lattice: lattice, destination, 1, json)
    else:
        lattices.write(lambda lattice: lattice, destination)


@app.command()
@with_groups
def draw(
    lattices: Lattices,
    to: Annotated[
        str | None, typer.Option("--to", metavar="svg|dot", help="The kind of drawing.")
    ] = None,
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write here; a second lattice to FILE-2, and so on.",
        ),
    ] = None,
    max_edges: Annotated[
        int, typer.Option("--max-edges", metavar="N", min=0, max=5000, help="Draw no more edges.")
    ] = MAX_DRAWN,
    json: JsonOption = False,
) -> None:
    """Draw lattices on a time axis."""
    path = None if output in (None, "-") else Path(output or "")
    suffix = "" if path is None else path.suffix[1:].lower()
    kind = (to or {"": "svg", "gv": "dot"}.get(suffix, suffix)).lower()
    drawings = lattices.each(
        lambda one: (one.id, graphs.draw(one, format=kind, max_edges=max_edges))
    )
    for i, (id, drawing) in enumerate(drawings, 1):
        record = {"id": id, kind: drawing}
        if path is not None:
            file = path if i == 1 else path.with_name(f"{path.stem}-{i}{path.suffix}")
            save([drawing.rstrip()], file)
            record = {"id": id, "file": str(file)}
        if json:
            say_json(record)
        elif path is None:
            say(drawing.rstrip())
