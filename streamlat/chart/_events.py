"""What stages tell each other."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import attrs

from ._edge import Edge, Vertex


@attrs.frozen
class Added:
    """There is a new edge."""

    edge: Edge


@attrs.frozen
class Changed:
    """An edge has new vertices or a new cost."""

    edge: Edge


@attrs.frozen
class Inhibited:
    """An edge's penalty has changed by `penalty`."""

    edge: Edge
    penalty: float


@attrs.frozen
class Revoked:
    """An edge is gone: its stage took it back, or, if `revised`, the recognizer did."""

    edge: Edge
    revised: bool = False


@attrs.frozen
class Kept:
    """An edge lay after a revised word, and holds for the new words too."""

    edge: Edge


@attrs.frozen
class Restored:
    """An edge was revoked because of words that have now been revised, so it is back."""

    edge: Edge


@attrs.frozen
class Advanced:
    """All input up to `time` has been sent, and `last` says that no more will come.

    `frontier` has the vertices at which the best paths stop, each with the cost of stopping there.
    """

    time: float
    frontier: Mapping[Vertex, float]
    last: bool = False


@attrs.frozen
class Committed:
    """The edges that end by `time` are final, and nothing more will start before it."""

    time: float


@attrs.frozen
class Rewound:
    """The input was revised: the chart stands as it did before this step of time."""

    step: int


@attrs.frozen
class Ended:
    """The utterance is over, and every stage has seen all of it."""


EdgeEvent = Added | Changed | Inhibited | Revoked | Kept | Restored
TimeEvent = Advanced | Committed | Rewound | Ended
Event = EdgeEvent | TimeEvent
"""Any of the events in this package."""
News = Edge | Changed | Inhibited | Revoked | Kept | Restored
"""An edge's event as channels carry it. The commonest, `Added`, is just the edge."""


def events_of(news: Iterable[News]) -> Iterator[EdgeEvent]:
    return (Added(each) if isinstance(each, Edge) else each for each in news)
