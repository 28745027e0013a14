"""`streamlat check`: find the faults of a pack."""

from __future__ import annotations

import os
from typing import Annotated

import typer

from .._errors import GrammarError, UsageError
from ..packs._check import Finding, check_pack
from ..packs._pack import read_pack
from ..runtime._pipeline import Pipeline
from ._app import make_app
from ._examples import failures, trials_of
from ._output import say

app = make_app()


@app.command()
def check(
    pack: Annotated[str, typer.Argument(help="A pack's name or folder.")],
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="TEXT", help="Just the files with this in their path. Repeatable."),
    ] = None,
    examples: Annotated[bool, typer.Option(help="Try the rules' examples.")] = True,
) -> None:
    """Find unknown types, rules that cannot fire, untranslated words and examples that fail.

    Exits with 1 if there is a fault. A warning alone does not count.
    """
    seen: dict[str, bool] = {}

    def wanted(file: str | None) -> bool:
        return not only or any(part in (file or "") for part in only)

    def report(finding: Finding) -> None:
        error, is_fault = finding
        if wanted(error.file) and str(error) not in seen:
            seen[str(error)] = is_fault
            say(_line(error, is_fault))

    loaded = read_pack(pack, lambda error: report(Finding(error)))
    for finding in check_pack(loaded):
        report(finding)
    try:
        Pipeline(loaded.stages)
    except UsageError as refusal:
        report(Finding(loaded._compiler.manifest.error("stages", str(refusal))))
        examples = False  # each would fail for this one reason
    trials = [t for t in trials_of(loaded) if examples and wanted(t.example.place.file)]
    for error in failures(loaded, trials):
        report(Finding(error))
    tried = len({trial.example for trial in trials})
    faults = sum(seen.values())
    counts = _count(faults, "fault"), _count(len(seen) - faults, "warning")
    say(f"{loaded.name}: {', '.join(counts)}; {_count(tried, 'example')} tried")
    raise typer.Exit(int(faults > 0))


def _line(error: GrammarError, is_fault: bool) -> str:
    file = error.file and error.file.removeprefix(os.getcwd() + os.sep)  # noqa: PTH109
    message = error.message if is_fault else f"warning: {error.message}"
    return str(GrammarError(message, file=file, line=error.line, column=error.column))


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
