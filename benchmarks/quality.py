"""Both packs on folders of text sets, with every third row apart from the rest.

python benchmarks/quality.py DATA, where DATA/text has the sets.
"""

import sys
from pathlib import Path

from _scoring import COLUMNS, NOW, cases_of, head, row, scored

from streamlat import Interpreter

SETS = ("scripted", "verbmobil-pairs", "tatoeba", "dates-{}", "verbmobil-{}")
MOST_ROWS = 1200


def main(data):
    shown = {key: title for key, title in COLUMNS.items() if key != "word_error_rate"}
    for pack in ("de-en", "en-de"):
        interpreter = Interpreter(pack, now=NOW)
        head(f"`{pack}`", "rows", *shown.values())
        for pattern in SETS:
            name = pattern.format(interpreter.pack.source.code)
            cases = cases_of(data / "text" / f"{name}.jsonl", interpreter.pack)[:MOST_ROWS]
            pairs = [(case, interpreter.translate(case.text, now=case.now)) for case in cases]
            parts = [pair for number, pair in enumerate(pairs) if number % 3 != 2], pairs[2::3]
            seen, unseen = (scored(*zip(*part, strict=True)).summary() for part in parts)
            cells = (f"{seen[key]} / {unseen[key]}" if key in seen else "" for key in shown)
            row(name, f"{len(parts[0])} / {len(parts[1])}", *cells)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
