"""What the neural fallback adds to a pack, and what its model scores alone.

    python benchmarks/fallback.py SET.jsonl [--model NAME] [--every N]

Each line of the set has "en", and "de" or a list "de_refs".
"""

import argparse
import json
import time
from itertools import zip_longest
from pathlib import Path

from sacrebleu.metrics import CHRF

import streamlat
from streamlat_neural import _model


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", type=Path)
    parser.add_argument("--model", default="google-t5/t5-small")
    parser.add_argument("--every", type=int, default=7, help="the model alone gets every Nth")
    options = parser.parse_args()
    rows = [json.loads(line) for line in options.set.read_text("utf-8").splitlines()]

    def report(name, rows, translate):
        began = time.process_time()
        found = [translate(row["en"]) for row in rows]
        cost = 1000 * (time.process_time() - began) / len(rows)
        own = [row.get("de_refs") or [row["de"]] for row in rows]
        references = list(zip_longest(*own))
        score = CHRF().corpus_score([getattr(f, "translation", f) for f in found], references).score
        print(f"{name:18} {len(rows)} lines, chrF {score:.2f}, {cost:.0f} ms of CPU each")
        return found

    model, sample = options.model, rows[:: options.every]
    prefix = _model.prefix_of(model, "en", "de")
    grammar = streamlat.Interpreter("en-de").translate
    both = streamlat.Interpreter("en-de", stages=[f"neural,model={model}"]).translate
    report("grammar", rows, grammar)
    results = report("with the fallback", rows, both)
    used = sum(any(each.by == "neural" for each in result.fragments) for result in results)
    print(f"the fallback was used on {used} lines")
    _model.translate.cache_clear()
    report("grammar", sample, grammar)
    report("model alone", sample, lambda text: _model.translate(model, prefix + text, None, None))


if __name__ == "__main__":
    main()
