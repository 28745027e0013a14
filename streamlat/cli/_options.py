"""The options of every command that interprets, and the interpreter that they describe."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from ._app import Group, option

if TYPE_CHECKING:
    from ..session._interpreter import Interpreter

PackOption = Annotated[
    str, option("--pack", "PACK", "A pack's name or folder, and any options: en-de,address=du.")
]
NowOption = Annotated[
    str | None, option("--now", "TIME", "Reckon dates from this moment, such as 2027-03-03T08:00.")
]
DialogueOption = Annotated[
    bool, option("--dialogue", "", "Read each utterance in the light of those before it.")
]
DeadlineOption = Annotated[
    float | None, option("--deadline", "SECONDS", "The most work to spend on an utterance.")
]
StableOption = Annotated[
    str | None,
    option(
        "--stable",
        "settled|WORDS",
        "Call stable only what is settled, or also what so many more words have left alone.",
    ),
]
SpeedOption = Annotated[
    float, option("--speed", "X", "1 is the pace of speech, 0 does not wait at all.")
]
JsonOption = Annotated[
    bool, option("--json", "", "Print one JSON object a line, one for each utterance.")
]
JobsOption = Annotated[int, option("--jobs", "N", "Work in N processes; 0 is one for each core.")]
ClusterOption = Annotated[
    str | None, option("--cluster", "ADDRESS", "Work on the Dask scheduler at this address.")
]
_TimeMapping = Annotated[
    str,
    option(
        "--time-mapping",
        "exact|paper|off",
        "How hypotheses that differ only in time become one edge.",
    ),
]
_Search = Annotated[
    str,
    option(
        "--search",
        "incremental|whole|n-best",
        "Take a lattice's words as they come, all at its end, or a path at a time.",
    ),
]
_Weights = Annotated[
    str | None, option("--weights", "FILE", "Weights, as `streamlat eval --tune` writes.")
]
_Stages = Annotated[
    list[str] | None, option("--with", "PLUGIN", "Add a stage: NAME[,key=value] or file.py:Class.")
]
_Pipeline = Annotated[
    str | None, option("--pipeline", "FILE", "Run a TOML file's stages, not the pack's.")
]


class Setup(Group):
    """The options that describe an interpreter, apart from its pack."""

    def __init__(
        self,
        now: NowOption = None,
        dialogue: DialogueOption = False,
        deadline: DeadlineOption = None,
        time_mapping: _TimeMapping = "exact",
        search: _Search = "incremental",
        weights: _Weights = None,
        stages: _Stages = None,
        pipeline: _Pipeline = None,
    ) -> None:
        self.dialogue = dialogue
        self.options: dict[str, Any] = {
            "now": now,
            "dialogue": dialogue,
            "deadline": deadline,
            "time_mapping": time_mapping,
            "search": search,
            "weights": weights,
            "stages": tuple(stages or ()),
            "pipeline": pipeline,
        }

    def interpreter(self, pack: str, **more: Any) -> Interpreter:
        return interpreter_of(pack=pack, **self.options | more)


def interpreter_of(*, pack: str, stable: str | None = None, **options: Any) -> Interpreter:
    """The interpreter for options as a command line gives them: files by name, numbers as text."""
    from ..runtime._pipeline import Pipeline
    from ..runtime._weights import Weights
    from ..session._interpreter import Interpreter

    if isinstance(options.get("weights"), str):
        options["weights"] = Weights.load(options["weights"])
    if options.get("pipeline") is not None:
        options["pipeline"] = Pipeline.load(options["pipeline"])
    if stable is not None:
        options["stable"] = int(stable) if stable.isdecimal() else stable
    return Interpreter(pack, **options)
