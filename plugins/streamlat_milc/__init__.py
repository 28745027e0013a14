"""The stages of an incremental interpreter, after Amtrup's MILC."""

from ._clauses import Clauses
from ._confidence import Confidence
from ._generate import Generate
from ._idioms import Idioms
from ._joins import Joins
from ._meaning import Meaning, Part
from ._phrases import Phrases
from ._repair import Repair
from ._slips import Slips
from ._transfer import Transfer, Transferred

__all__ = [
    "Clauses",
    "Confidence",
    "Generate",
    "Idioms",
    "Joins",
    "Meaning",
    "Part",
    "Phrases",
    "Repair",
    "Slips",
    "Transfer",
    "Transferred",
]
