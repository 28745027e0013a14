"""`streamlat eval`: score a pack on a test set, and list what to mend first."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from .._errors import InputError, StreamlatError, UsageError
from ..runtime._weights import Weights
from . import _options as o
from ._app import make_app, with_groups
from ._eval_cases import Case, read_cases
from ._eval_scores import Scores
from ._jobs import Job, Workers
from ._output import check_target, complain, say, say_json
from ._progress import with_progress
from ._tune import fit

app = make_app()

_LABELS = {
    "utterances": "utterances",
    "chrf": "chrF",
    "word_error_rate": "word error rate, %",
    "acts_f1": "dialogue acts, F1",
    "times_right": "every time right, %",
    "free_and_part_right": "free and part right, %",
    "untranslated": "words left untranslated, %",
    "seconds": "seconds of work",
}


@app.command(name="eval")
@with_groups
def evaluate(
    *,
    path: Annotated[
        str, typer.Argument(metavar="SET", help="JSON Lines of cases, or - for standard input.")
    ],
    pack: o.PackOption = "de-en",
    lattices: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Translate the lattice named after each case's id."),
    ] = None,
    setup: o.Setup,
    jobs: o.JobsOption = 1,
    cluster: o.ClusterOption = None,
    tune: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="First fit the weights to the set, and write them here."),
    ] = None,
    every: Annotated[int, typer.Option(metavar="N", min=1, help="Take every Nth case.")] = 1,
    limit: Annotated[int | None, typer.Option(metavar="N", min=1, help="Stop after N.")] = None,
    worst: Annotated[int, typer.Option(metavar="N", min=0, help="List N worst cases.")] = 10,
    unknown: Annotated[int, typer.Option(metavar="N", min=0, help="List N unknown words.")] = 20,
    json: Annotated[
        bool, typer.Option("--json", help="Print a JSON object for each case, then the summary.")
    ] = False,
) -> None:
    """Score a pack on a test set, and list its worst cases and unknown words."""
    if tune is not None:
        check_target(str(tune), [path], "--tune")
    workers = Workers(jobs, cluster, pack=pack, **setup.options)
    interpreter, scores = workers.interpreter, Scores()
    source, target = interpreter.pack.source.code, interpreter.pack.target.code
    items = read_cases(path, source, target, lattices)
    cases = list(itertools.islice(itertools.islice(items, 0, None, every), limit))
    if not cases:
        raise InputError('it holds no case; write one on each line, as {"text": "…"}', file=path)
    errors = [case for case in cases if isinstance(case, InputError)]
    for error in errors:
        complain(error)
    failed = len(errors)
    todo = [(c, Job(c.lattice or c.text or "", c.id, c.now)) for c in cases if isinstance(c, Case)]
    if tune is not None:
        workers = _tuned(workers, todo, tune)
    outcomes = workers.map(todo)
    for case, result in with_progress(outcomes, total=None if json else len(todo)):
        if isinstance(result, StreamlatError):
            failed += 1
            placed = isinstance(result, InputError) and result.file
            complain(result if placed else InputError(str(result), file=case.file, line=case.line))
            continue
        record = scores.add(case, result)
        if json:
            say_json({"type": "case", **record})
    words = scores.unknown.most_common(unknown)
    if json:
        say_json({"type": "summary", **scores.summary(), "failed": failed, "unknown": dict(words)})
    elif scores.records:
        say("\n".join(_report(scores.summary(), scores.worst(worst), words, failed)))
    if failed:
        raise typer.Exit(1)


def _tuned(workers: Workers, todo: Sequence[tuple[Case, Job]], file: Path) -> Workers:
    """Workers with the weights that give the fewest word errors, or else the best chrF."""
    if not any(case.lattice and (case.text or case.references) for case, _ in todo):
        raise UsageError("--tune needs lattices, with their true words or translations")

    def error(weights: Weights) -> float:
        scores = Scores()
        for case, result in workers.with_weights(weights).map(todo):
            if not isinstance(result, StreamlatError):
                scores.add(case, result)
        figures = scores.summary()
        return figures.get("word_error_rate", 100 - figures.get("chrf", 0.0))

    for weights, found in fit(workers.interpreter.weights, error):
        weights.save(file)
        complain(f"error {found:.1f} with the weights now in {file}")
    return workers.with_weights(weights)


def _report(
    figures: dict[str, float],
    worst: Iterable[dict[str, Any]],
    unknown: Sequence[tuple[str, int]],
    failed: int,
) -> Iterator[str]:
    for record in worst:
        notes = [f"chrF {record['chrf']}"] if "chrf" in record else []
        yield "  ".join([record["id"], *notes, *(f"wrong {fault}" for fault in record["faults"])])
        if record.get("word_errors"):
            yield f"  spoken     {record['spoken']}"
        yield f"  read as    {' | '.join(record['fragments'])}"
        yield f"  gave       {record['translation']}"
        if "references" in record:
            yield f"  expected   {record['references'][0]}"
        for fault in record["faults"]:
            got, wanted = _listed(record[fault]), _listed(record[f"expected_{fault}"])
            yield f"  {fault:11}{got}; expected {wanted}"
        yield ""
    if unknown:
        yield "Unknown words: " + ", ".join(f"{word} ({count})" for word, count in unknown)
        yield ""
    for name, value in figures.items():
        yield f"{_LABELS[name]:28}{value:>8}"
    if failed:
        yield f"{'failed, and not scored':28}{failed:>8}"


def _listed(items: Iterable[str | dict[str, Any]]) -> str:
    return ", ".join(item if isinstance(item, str) else _time(item) for item in items) or "none"


def _time(time: dict[str, Any]) -> str:
    span = " to ".join(filter(None, (time.get("start") or "no date", time.get("end"))))
    return " ".join(filter(None, ("not" * (time.get("free") is False), span, time.get("part"))))
