"""The layered chart: its edges, the events that report on them, and agendas."""

from ._agenda import Agenda, Beam
from ._chart import LayeredChart
from ._edge import Edge, Member, Vertex
from ._events import (
    Added,
    Advanced,
    Changed,
    Committed,
    Ended,
    Event,
    Inhibited,
    Kept,
    Restored,
    Revoked,
    Rewound,
)

__all__ = [
    "Added",
    "Advanced",
    "Agenda",
    "Beam",
    "Changed",
    "Committed",
    "Edge",
    "Ended",
    "Event",
    "Inhibited",
    "Kept",
    "LayeredChart",
    "Member",
    "Restored",
    "Revoked",
    "Rewound",
    "Vertex",
]
