"""Give a lattice the costs of an n-gram model."""

from __future__ import annotations

import math

from .._errors import LimitError, UsageError
from ._lattice import MAX_ARCS, Arc, Lattice
from ._ngram import NGramModel
from ._prune import trim

LM_SCALE = 9.5
"""The weight of a model against unscaled acoustic costs: the default of the Sphinx decoders."""


def rescore(
    lattice: Lattice, model: NGramModel, *, scale: float | None = None, penalty: float = 0.0
) -> Lattice:
    """The same paths, with the model's costs in place of the recognizer's own language model.

    A vertex is split for each context that the model tells apart. `penalty` is paid for each word.
    `scale` weighs the model. It defaults to the lattice's own if that is above 1, else to
    `LM_SCALE`. A lattice with no acoustic costs keeps the costs that it has, and the default is 1.
    """
    lattice = trim(lattice)
    heard, stated = any(arc.acoustic for arc in lattice.arcs), lattice.lm_scale
    if scale is None:
        scale = 1.0 if not heard else stated if stated and stated > 1 else LM_SCALE
    if not math.isfinite(scale + penalty):
        raise UsageError("the model's scale and the word penalty must be finite numbers")

    def remainder(arc: Arc) -> float:
        if not heard:
            return arc.cost
        return arc.acoustic if stated is None else arc.cost - stated * arc.language

    # The copies of each vertex, by the model's state. Arcs into a vertex come before those out.
    copies: list[dict[int, int]] = [{} for _ in range(lattice.vertices)]
    copies[lattice.start][model.start] = 0
    origins = [lattice.start]
    arcs = []
    for arc in lattice.arcs:
        targets, rest = copies[arc.end], remainder(arc) + penalty * (arc.word is not None)
        for state, start in copies[arc.start].items():
            cost, state = (0.0, state) if arc.word is None else model.advance(state, arc.word)
            if (end := targets.setdefault(state, len(origins))) == len(origins):
                origins.append(arc.end)
            arcs.append(Arc(start, end, arc.word, rest + scale * cost, arc.acoustic, cost))
        if len(arcs) > MAX_ARCS:
            raise LimitError(
                f"rescoring makes more than the limit of {MAX_ARCS:,} edges; "
                "prune the lattice with a beam first, as with --beam 20"
            )
    # The end of the sentence is an arc, so that a later model can take its cost back too.
    for vertex, stop in lattice.finals.items():
        for state, start in copies[vertex].items():
            cost = model.end(state)
            arcs.append(Arc(start, len(origins), None, stop + scale * cost, 0.0, cost))
    times = lattice.times and [lattice.times[vertex] for vertex in (*origins, -1)]
    return Lattice(lattice.id, arcs, 0, {len(origins): 0.0}, times, lm_scale=scale)
