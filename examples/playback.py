"""Play a lattice at the pace of speech on a virtual clock, which takes no waiting.

python examples/playback.py [LATTICE]
"""

import asyncio
import sys
from pathlib import Path

import streamlat


async def main(file: Path) -> None:
    interpreter = streamlat.Interpreter("de-en", now="2027-03-03T08:00")
    clock = streamlat.VirtualClock()  # without it, this takes as long as the speech did
    async for reply in interpreter.stream(file, speed=1, clock=clock):
        if isinstance(reply, streamlat.Partial):
            unsure = reply.translation.removeprefix(reply.stable)
            print(f"{clock.now():5.2f} s  {reply.stable}[{unsure}]")
        else:
            print(f"{clock.now():5.2f} s  {reply.translation}")


if __name__ == "__main__":
    default = Path(__file__).parent / "lattices" / "proposal.slf"
    asyncio.run(main(Path(sys.argv[1]) if sys.argv[1:] else default))
