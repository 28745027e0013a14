"""What reading the lattice gains, what each source of evidence adds, and what confidence tells.

python benchmarks/evidence.py DATA, which has text/scripted.jsonl, speech/de and speech/de-real.
"""

import json
import sys
from pathlib import Path

import attrs
from _scoring import COLUMNS, NOW, cases_of, head, row, scored

from streamlat import Interpreter, Pipeline, StageSpec, Weights
from streamlat.lattice import read

SHOWN = ["word_error_rate", "chrf", "acts_f1", "times_right"]


def variants(stages):
    """Interpreters that each know one thing more than the last, then other ways to search."""

    def without(*names, sequence=0.0):
        options = {"repair": {"sequence": sequence}}
        kept = (name for name in stages if name not in names)
        return Pipeline(StageSpec(name, options=options.get(name, {})) for name in kept)

    bare = without("slips", "joins", "dates")
    deaf = Weights(grammar=1e-6, pause=0)
    yield (
        "acoustics alone",
        {"pipeline": bare, "weights": attrs.evolve(deaf, ngram=0, recognizer=0, beam=1)},
    )
    yield "+ class trigram", {"pipeline": bare, "weights": attrs.evolve(deaf, recognizer=0, beam=1)}
    yield "+ the recognizer's posteriors", {"pipeline": bare, "weights": attrs.evolve(deaf, beam=1)}
    yield "+ rule costs", {"pipeline": bare, "weights": Weights(pause=0)}
    yield "+ pauses", {"pipeline": bare}
    yield "+ whether a date exists", {"pipeline": without("slips", "joins")}
    yield "+ slips and joins", {"pipeline": without()}
    yield "+ sequences of predicates: the default", {}
    yield "+ `--with expectations`", {"stages": ["expectations"]}
    yield "`--search n-best`", {"search": "n-best"}
    yield "`--time-mapping paper`", {"time_mapping": "paper"}


def load(interpreter, rows, folder):
    """The cases, their lattices and the decoder's best strings."""
    cases = cases_of(rows, interpreter.pack, folder)
    best = map(json.loads, (folder / "decoder.jsonl").read_text().splitlines())
    guesses = {guess["id"]: guess["best"] for guess in best}
    for number, case in enumerate(cases):
        if case.acts is None:  # with no labels, the true words' own frame is the reference
            truth = interpreter.translate(case.text).to_dict()
            cases[number] = attrs.evolve(case, acts=truth["acts"], times=truth["times"])
    return cases, [next(read(case.lattice)) for case in cases], [guesses[c.id] for c in cases]


def figures(interpreter, cases, inputs):
    results = [interpreter.translate(source) for source in inputs]
    summary = scored(cases, results).summary()
    return [summary[key] for key in SHOWN], results


def main(data):
    interpreter, speech = Interpreter(now=NOW), data / "speech"
    sets = {
        "de": load(interpreter, data / "text" / "scripted.jsonl", speech / "de"),
        "de-real": load(interpreter, speech / "de-real" / "rows.jsonl", speech / "de-real"),
    }
    head("set", "input", *map(COLUMNS.get, SHOWN))
    judged = []
    for name, (cases, lattices, guesses) in sets.items():
        row(f"`{name}`", "best guess", *figures(interpreter, cases, guesses)[0])
        cells, results = figures(interpreter, cases, lattices)
        row("", "lattice", *cells)
        row("", "true words", *figures(interpreter, cases, [case.text for case in cases])[0])
        judged += zip(cases, results, strict=True)
    head("evidence", *(f"`{name}`: {COLUMNS[key]}" for name in sets for key in SHOWN[:2]))
    for title, options in variants(interpreter.pack.stages):
        other = Interpreter(now=NOW, **options)
        row(
            title,
            *(x for c, lattices, _ in sets.values() for x in figures(other, c, lattices)[0][:2]),
        )
    head("confidence", "turns", COLUMNS["word_error_rate"])
    for low, high in ((0.0, 0.25), (0.25, 0.5), (0.5, 0.75), (0.75, 1.0)):
        part = [pair for pair in judged if low <= (pair[1].confidence or 0.0) < high]
        row(f"{low} to {high}", len(part), scored(*zip(*part, strict=True)).summary()[SHOWN[0]])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
