"""A stage that sends every message of the stage protocol, version 1. It logs what it gets."""

import json
import sys


def send(type, **fields):
    print(json.dumps({"type": type, **fields}), flush=True)


for line in sys.stdin:
    message = json.loads(line)
    match message:
        case {"type": "hello", "options": options}:
            layers = {"consumes": ["words", "absent"], "optional": ["absent"], "produces": "marks"}
            send("hello", version=1, transient=False, rewinds=True, replies=True, **layers)
        case {"type": "added", "edge": {"id": id, "value": word}, "step": step}:
            send("add", value="dropped", made_from=[id], id=2 * step)
            send("revoke", id=2 * step)
            send("add", value=word.upper(), made_from=[id], cost=1.0, inhibit=0.25, id=2 * step + 1)
            send("rescore", id=2 * step + 1, cost=2.0)
            send("inhibit", id=id, penalty=0.5, by=2 * step + 1)
            send("count", tasks=1_000_000, pruned=1_000_000)
        case {"type": "advanced", "last": True, "time": time}:
            send("enough")
            send("commit", time=time)
        case {"type": "sync", "count": count}:
            send("done", count=count)
    if "log" in options:
        with open(options["log"], "a", encoding="utf-8") as log:  # noqa: PTH123
            log.write(line)
