"""Estimate a class n-gram model (Brown et al. 1992) by interpolated Kneser-Ney smoothing.

The discounts grow with the count, as in Chen and Goodman (1998). Counts may be fractions: an
n-gram expected less than once counts as that share of a type.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from .._errors import UsageError
from ._ngram_table import END, MARKS, START, UNKNOWN, Gram, Table, compile_table

# The discounts are fixed, since the counts of counts of a corpus of patterns say nothing about
# unseen text. A count of 1 loses DISCOUNT, and a count of c loses DISCOUNT * c ** GROWTH.
DISCOUNT = 0.75
GROWTH = 0.5
# An n-gram expected less often than this gives all of its count to the shorter context.
NEGLIGIBLE = 0.02
# The share of <unk> among the unigrams, and the number of words that it is taken to stand for.
UNSEEN_SHARE = 0.2
UNSEEN_WORDS = 20_000
# How much likelier a word of the extra vocabulary is than a wholly unknown one.
LISTED_ODDS = 4.0

Classes = Mapping[str, Mapping[str, float]]


def estimate(
    counts: Mapping[tuple[str, ...], float],
    *,
    classes: Classes,
    vocabulary: Iterable[str],
    key: Callable[[str], str],
    run_on: float,
) -> Table:
    if not 0 <= run_on < 1:
        raise UsageError(f"run_on is a probability below 1, not {run_on!r}")
    tokens = MARKS | {name: token for token, name in enumerate(classes, len(MARKS))}
    size = len(tokens)
    words = _members(classes, tokens, key)
    for word in sorted({word for gram in counts for word in gram} - tokens.keys()):
        if (spelling := key(word)) not in words:
            words[spelling] = size, 0.0
            size += 1
        tokens[word] = words[spelling][0]

    levels: list[dict[Gram, float]] = [
        defaultdict(float) for _ in range(max(map(len, counts), default=0) + 1)
    ]
    token_of = tokens.__getitem__
    for gram, count in counts.items():
        if not (gram and 0 <= count < math.inf):
            raise UsageError(f"{gram!r} cannot be counted {count!r} times")
        if count:
            levels[len(gram)][tuple(map(token_of, gram))] += count
    if not any(levels):
        raise UsageError("an n-gram model needs at least one sentence to learn from")

    listed = sorted(set(map(key, vocabulary)) - words.keys())
    unknown = math.log(UNSEEN_WORDS + LISTED_ODDS * len(listed))
    words.update(dict.fromkeys(listed, (UNKNOWN, unknown - math.log(LISTED_ODDS))))
    costs, backoffs = _smooth(levels, size)
    return compile_table(costs, backoffs, words, unknown=unknown, run_on=run_on)


def _members(
    classes: Classes, tokens: Mapping[str, int], key: Callable[[str], str]
) -> dict[str, tuple[int, float]]:
    words: dict[str, tuple[int, float]] = {}
    owners: dict[str, str] = {}
    for name, members in classes.items():
        if name in MARKS or not members or not all(0 < w < math.inf for w in members.values()):
            raise UsageError(f"class {name!r} needs a name of its own and weights above 0")
        weights: dict[str, float] = defaultdict(float)
        for word, weight in members.items():
            if (owner := owners.setdefault(key(word), name)) != name:
                raise UsageError(f"{word!r} is in the classes {owner!r} and {name!r}; keep one")
            weights[key(word)] += weight
        total = sum(weights.values())
        words.update({word: (tokens[name], math.log(total / w)) for word, w in weights.items()})
    return words


def _smooth(
    levels: list[dict[Gram, float]], size: int
) -> tuple[dict[Gram, float], dict[Gram, float]]:
    """The costs of the n-grams and of backing off. `levels[n]` holds the counts of length n."""
    # A context is left as often as it is reached, even if its rare n-grams were not counted.
    reached: dict[Gram, float] = defaultdict(float, levels[-2])
    for gram, count in levels[-1].items():
        reached[gram[1:]] += count
    for length in range(len(levels) - 1, 1, -1):
        lower = levels[length - 1]
        for gram, count in levels[length].items():
            lower[gram[1:]] += count if count < 1 else 1.0

    odds: dict[Gram, float] = {}
    shares: dict[Gram, float] = {}
    for length, level in enumerate(levels[1:], 1):
        totals: dict[Gram, float] = defaultdict(float)
        taken: dict[Gram, float] = defaultdict(float)
        kept: list[tuple[Gram, Gram, float]] = []
        for gram, count in level.items():
            context = gram[:-1]
            totals[context] += count
            if count >= NEGLIGIBLE:
                rest = count - DISCOUNT * (count if count < 1 else count**GROWTH)
                taken[context] += rest
                kept.append((gram, context, rest))
        if level is levels[-1]:
            totals = {context: max(total, reached[context]) for context, total in totals.items()}
        shares.update({context: 1 - rest / totals[context] for context, rest in taken.items()})
        if length == 1:
            floor = (1 - UNSEEN_SHARE) * shares.pop((), 1.0) / (size - 1)
            odds.update({(token,): floor for token in range(END, size)})
            odds[(UNKNOWN,)] += UNSEEN_SHARE
            for gram, context, rest in kept:
                odds[gram] = odds.get(gram, 0.0) + (1 - UNSEEN_SHARE) * rest / totals[context]
        else:
            for gram, context, rest in kept:
                odds[gram] = rest / totals[context] + shares[context] * odds[gram[1:]]
        level.clear()
    costs = {gram: -math.log(p) for gram, p in odds.items()}
    costs[(START,)] = math.inf
    return costs, {context: -math.log(share) for context, share in shares.items()}
