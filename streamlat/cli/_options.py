"""The options of every command that interprets, and the interpreter that they describe."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from ..session._interpreter import Interpreter

PackOption = Annotated[
    str,
    typer.Option(
        "--pack", metavar="PACK", help="A pack's name or folder, and any options: en-de,address=du."
    ),
]
NowOption = Annotated[
    str | None,
    typer.Option(
        "--now", metavar="TIME", help="Reckon dates from this moment, such as 2027-03-03T08:00."
    ),
]
DialogueOption = Annotated[
    bool, typer.Option("--dialogue", help="Read each utterance in the light of those before it.")
]
DeadlineOption = Annotated[
    float | None,
    typer.Option("--deadline", metavar="SECONDS", help="The most work to spend on an utterance."),
]
TimeMappingOption = Annotated[
    str,
    typer.Option(
        "--time-mapping",
        metavar="exact|paper|off",
        help="How hypotheses that differ only in time become one edge.",
    ),
]
SearchOption = Annotated[
    str,
    typer.Option(
        "--search",
        metavar="incremental|whole|n-best",
        help="Take a lattice's words as they come, all at its end, or a path at a time.",
    ),
]
WeightsOption = Annotated[
    str | None,
    typer.Option("--weights", metavar="FILE", help="Weights, as `streamlat eval --tune` writes."),
]
StableOption = Annotated[
    str | None,
    typer.Option(
        "--stable",
        metavar="settled|WORDS",
        help="Call stable only what is settled, or also what so many more words have left alone.",
    ),
]
JobsOption = Annotated[
    int, typer.Option("--jobs", metavar="N", help="Work in N processes; 0 is one for each core.")
]
ClusterOption = Annotated[
    str | None,
    typer.Option(
        "--cluster", metavar="ADDRESS", help="Work on the Dask scheduler at this address."
    ),
]
PipelineOption = Annotated[
    str | None,
    typer.Option("--pipeline", metavar="FILE", help="Run a TOML file's stages, not the pack's."),
]
WithOption = Annotated[
    list[str] | None,
    typer.Option(
        "--with", metavar="PLUGIN", help="Add a stage: NAME[,key=value] or file.py:Class."
    ),
]


def interpreter_of(
    *, pack: str, stages: list[str] | None = None, stable: str | None = None, **options: Any
) -> Interpreter:
    """The interpreter for a command's options, each named as its parameter is."""
    from ..session._interpreter import Interpreter

    if isinstance(options.get("weights"), str):
        from ..runtime import Weights

        options["weights"] = Weights.load(options["weights"])
    if options.get("pipeline") is not None:
        from ..runtime import Pipeline

        options["pipeline"] = Pipeline.load(options["pipeline"])
    if stable is not None:
        options["stable"] = int(stable) if stable.isdecimal() else stable
    return Interpreter(pack, stages=stages or (), **options)
