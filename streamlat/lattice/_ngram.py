"""An n-gram language model that a search steps through word by word."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from .._errors import UsageError
from .._text import Readable
from ._ngram_table import END, UNKNOWN, Table, dump_table, load_table

# A remembered step takes about 170 bytes.
_MEMO_LIMIT = 25_000
# Among a word's remembered steps, this non-state holds its cost within its class and its token.
_ENTRY = -1
_NOT_WORDS = "a sentence is a sequence of words: pass text.split(), not text"

_Key = Callable[[str], str]
_Classes = Mapping[str, Mapping[str, float] | Iterable[str]]


class NGramModel:
    """Costs of words in context, in nats. Make one by `from_arpa` or `train`.

    A state is an integer that stands for the longest context that still matters, so a search may
    merge paths whose states are equal. `start` is the state at the beginning of an utterance.
    Every constructor takes `key`, which maps the spellings of a word to one (`str.casefold`).
    """

    __slots__ = ("_key", "_memo", "_room", "_run_on", "_table", "order", "start")

    def __init__(self, table: Table, key: _Key | None = None) -> None:
        self._table = table
        self._key = key or str
        self._memo: dict[str, dict[int, tuple[float, int]]] = {}
        self._room = _MEMO_LIMIT
        # A sentence that follows another is never empty, so its words share that probability.
        self._run_on = table.run_on and table.run_on / -math.expm1(-table.step(table.start, END)[0])
        self.order: int = table.order
        self.start: int = table.start

    @classmethod
    def from_arpa(cls, source: Readable, *, key: _Key | None = None) -> NGramModel:
        """Read an ARPA file of any order, gzipped or not."""
        from ._arpa import read_arpa

        return cls(read_arpa(source, key or str), key)

    @classmethod
    def train(
        cls,
        sentences: Iterable[Sequence[str]],
        *,
        order: int = 3,
        classes: _Classes | None = None,
        vocabulary: Iterable[str] = (),
        run_on: float = 0.0,
        key: _Key | None = None,
    ) -> NGramModel:
        """Estimate a Kneser-Ney model from sentences, each a sequence of words.

        `classes` maps a name to its words, or to their weights; the words of a class share their
        contexts, and the name may stand for them in a sentence. The words of `vocabulary` that the
        sentences lack cost less than unknown ones. `run_on` is the probability that a sentence is
        followed by another in the same utterance, with no mark between them.
        """
        if order < 1:
            raise UsageError(f"order must be 1 or more, not {order!r}")
        counts: Counter[tuple[str, ...]] = Counter()
        for sentence in sentences:
            if isinstance(sentence, str):
                raise UsageError(_NOT_WORDS)
            words = ("<s>", *sentence, "</s>")
            counts.update(words[max(0, i - order) : i] for i in range(2, len(words) + 1))
        return cls._from_counts(
            counts, classes=classes, vocabulary=vocabulary, run_on=run_on, key=key
        )

    @classmethod
    def _from_counts(
        cls,
        counts: Mapping[tuple[str, ...], float],
        *,
        classes: _Classes | None = None,
        vocabulary: Iterable[str] = (),
        run_on: float = 0.0,
        key: _Key | None = None,
    ) -> NGramModel:
        """As `train`, from counts that may be fractions.

        Each word and each `</s>` is counted once, with its longest context: an n-gram is shorter
        than the order if it begins with `<s>`, or if its context is not known.
        """
        from ._ngram_training import estimate

        weighted = {
            name: members if isinstance(members, Mapping) else dict.fromkeys(members, 1.0)
            for name, members in (classes or {}).items()
        }
        table = estimate(
            counts, classes=weighted, vocabulary=vocabulary, key=key or str, run_on=run_on
        )
        return cls(table, key)

    @classmethod
    def _from_bytes(cls, data: bytes, *, key: _Key | None = None) -> NGramModel:
        """Load what `_to_bytes` gave. `key` is not stored: pass the same one again."""
        return cls(load_table(data), key)

    def _to_bytes(self) -> bytes:
        """The model in a versioned form that loads quickly."""
        return dump_table(self._table)

    def to_arpa(self) -> tuple[str, dict[str, dict[str, float]]]:
        """The text of an ARPA file, and the words of each class in it with their probabilities.

        The extra vocabulary is the class `<unk>`. ARPA has no way to say `run_on`.
        """
        from ._arpa import write_arpa

        return write_arpa(self._table)

    def advance(self, state: int, word: str) -> tuple[float, int]:
        """The cost of `word` in `state`, and the state after it."""
        steps = self._memo.get(word)
        if steps is not None and (known := steps.get(state)) is not None:
            return known
        if self._room <= 0:
            self._memo.clear()
            self._room, steps = _MEMO_LIMIT, None
        if steps is None:
            steps = self._memo[word] = {}
            steps[_ENTRY] = self._entry(word)
            self._room -= 3
        self._room -= 1

        table = self._table
        member, token = steps[_ENTRY]
        cost, target = table.step(state, token)
        if table.run_on:
            # The word may also open a new sentence. Both ways add up, and the likelier one
            # gives the state.
            opening, opened = table.step(table.start, token)
            anew = self._run_on * math.exp(-opening - table.step(state, END)[0])
            onward = math.exp(-cost)
            cost = -math.log(anew + onward)
            if anew > onward:
                target = opened
        result = steps[state] = cost + member, target
        return result

    def end(self, state: int) -> float:
        """The cost of ending the utterance in `state`."""
        return self._table.step(state, END)[0] - math.log1p(-self._table.run_on)

    def cost(self, words: Iterable[str]) -> float:
        """The cost of a whole utterance, its end included."""
        if isinstance(words, str):
            raise UsageError(_NOT_WORDS)
        total, state = 0.0, self.start
        for word in words:
            cost, state = self.advance(state, word)
            total += cost
        return total + self.end(state)

    def knows(self, word: str) -> bool:
        """Whether the word is in the model, in one of its classes or in its extra vocabulary."""
        return self._key(word) in self._table.words

    def _entry(self, word: str) -> tuple[float, int]:
        token, cost = self._table.words.get(self._key(word), (UNKNOWN, self._table.unknown))
        return cost, token

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._table, self._key)

    def __repr__(self) -> str:
        table = self._table
        return f"<NGramModel order={self.order} words={len(table.words)} ngrams={len(table.costs)}>"
