"""The stages of an incremental interpreter, after Amtrup's MILC."""

from ._analysis import Analysis
from ._clauses import Clauses
from ._generate import Generate
from ._idioms import Idioms
from ._meaning import Meaning, Part
from ._phrases import Phrases
from ._repair import Repair
from ._transfer import Transfer, Transferred

__all__ = [
    "Analysis",
    "Clauses",
    "Generate",
    "Idioms",
    "Meaning",
    "Part",
    "Phrases",
    "Repair",
    "Transfer",
    "Transferred",
]
