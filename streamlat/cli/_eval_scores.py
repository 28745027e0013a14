"""Score results against a set's cases: chrF by sacreBLEU, word errors by jiwer, acts and times."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from .._errors import StreamlatError
from ..session._result import Result
from ._eval_cases import Case

_WORD = re.compile(r"\w+(?:'\w+)?")


def _plain(text: str) -> str:
    """Speech has no case and no punctuation, so neither counts."""
    return " ".join(_WORD.findall(text.casefold().replace("’", "'")))


class Scores:
    """The running totals for one set."""

    def __init__(self) -> None:
        try:
            import jiwer
            from sacrebleu.metrics.chrf import CHRF
        except ImportError as error:
            raise StreamlatError(
                f"scoring needs {error.name}; in streamlat's folder, run: pip install '.[eval]'"
            ) from None
        self._align = jiwer.process_words
        self._chrf = CHRF()
        self._pairs: list[tuple[str, list[str]]] = []
        self._counts: Counter[str] = Counter()
        self._seconds = 0.0
        self.unknown: Counter[str] = Counter()
        self.records: list[dict[str, Any]] = []

    def add(self, case: Case, result: Result) -> dict[str, Any]:
        """Count a result in, and return its own record."""
        counts = self._counts
        message = result.to_dict()
        record: dict[str, Any] = {key: message[key] for key in ("id", "source", "translation")}
        record |= {"fragments": [fragment.source for fragment in result.fragments], "faults": []}
        self._seconds += result.stats.seconds
        self.unknown.update(result.unknown)
        counts["words"] += len(_plain(result.source).split())
        counts["unknown"] += len(result.unknown)
        if case.references:
            pair = _plain(result.translation), [_plain(text) for text in case.references]
            self._pairs.append(pair)
            score = self._chrf.sentence_score(*pair).score
            record |= {"references": case.references, "chrf": round(score, 1)}
        if case.lattice is not None and (spoken := _plain(case.text or "")):
            found = self._align(spoken, _plain(result.source))
            errors = found.substitutions + found.deletions + found.insertions
            counts.update(spoken=len(spoken.split()), misheard=errors)
            record |= {"spoken": case.text, "word_errors": errors}
        if case.acts is not None:
            wanted, got = set(case.acts), set(result.acts)
            counts.update(acts=len(wanted) + len(got), acts_right=2 * len(wanted & got))
            record |= {"acts": message["acts"], "expected_acts": case.acts}
            record["faults"] += ["acts"] * (wanted != got)
        if case.times is not None or case.accept is not None:
            record |= {"times": message["times"], "expected_times": case.accept or case.times}
            record["faults"] += self._times(case, result)
        self.records.append(record)
        return record

    def _times(self, case: Case, result: Result) -> list[str]:
        got = [time for time in result.times if time.start]
        wanted = [time for time in case.times or () if time.get("start")]
        if case.accept is not None:
            right = len(result.times) == 1 and result.times[0].start in case.accept
        elif got or wanted:
            right = [(t.start, t.end) for t in got] == [(t["start"], t.get("end")) for t in wanted]
        else:
            return []
        marks = [
            (mine.free, mine.part) == (theirs.get("free", True), theirs.get("part"))
            for mine, theirs in zip(got, wanted, strict=False)
        ]
        self._counts.update(timed=1, timed_right=right, marks=len(marks), marks_right=sum(marks))
        return [] if right and all(marks) else ["times"]

    def summary(self) -> dict[str, float]:
        """Each figure that the set gives grounds for. Most are out of 100."""
        counts = self._counts
        figures: dict[str, float] = {"utterances": len(self.records)}
        if self._pairs:
            # sacreBLEU takes one stream for each reference; a repeat changes no best score.
            most = max(len(references) for _, references in self._pairs)
            streams = [[refs[n % len(refs)] for _, refs in self._pairs] for n in range(most)]
            corpus = self._chrf.corpus_score([text for text, _ in self._pairs], streams)
            figures["chrf"] = round(corpus.score, 1)
        for name, part, whole in (
            ("word_error_rate", "misheard", "spoken"),
            ("acts_f1", "acts_right", "acts"),
            ("times_right", "timed_right", "timed"),
            ("free_and_part_right", "marks_right", "marks"),
            ("untranslated", "unknown", "words"),
        ):
            if counts[whole]:
                figures[name] = round(100 * counts[part] / counts[whole], 1)
        return figures | {"seconds": round(self._seconds, 2)}

    def worst(self, count: int) -> list[dict[str, Any]]:
        """Those with wrong acts or times, then the lowest chrF, then the most broken up."""

        def badness(record: dict[str, Any]) -> tuple[float, ...]:
            errors, pieces = record.get("word_errors", 0), len(record["fragments"])
            return len(record["faults"]), 100 - record.get("chrf", 100), errors, pieces

        flawed = (
            record
            for record in self.records
            if any(badness(record)[:3]) or ("chrf" not in record and len(record["fragments"]) > 1)
        )
        return sorted(flawed, key=badness, reverse=True)[:count]
