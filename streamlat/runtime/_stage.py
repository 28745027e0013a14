"""The class that every stage extends."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from .._errors import UsageError
from ..chart import Edge, LayeredChart, Vertex

if TYPE_CHECKING:
    from ..session._result import Partial, Result
    from ._actor import Actor
    from ._context import Context

# A stage that adds so many edges may have to let other tasks run.
_EDGES_A_TURN = 256


class Stage:
    """An actor that reads some layers of the chart and writes one.

    Each utterance gets a new instance, made with the stage's options as keyword arguments.
    Override the `on_…` methods that you need. The chart takes back, moves and rescores your
    edges when those that they were made from change, so most stages need `on_added` alone.
    """

    consumes: ClassVar[Sequence[str]] = ("words",)
    """The layers whose events it receives."""
    optional: ClassVar[Sequence[str]] = ()
    """Those of them that it can do without, in a pipeline where no stage produces them."""
    produces: ClassVar[str | None] = None
    """The layer that it writes. If it consumes that layer too, it is spliced into it."""
    transient: ClassVar[bool] = False
    """Whether its edges are working material, to be freed where the chart is committed."""
    blocking: ClassVar[bool] = False
    """Whether its methods may block, so that it needs a thread of its own."""
    codecs: ClassVar[Mapping[str, Any]] = {}
    """For layers whose values are not JSON, a `Codec` or a record class, by the layer's name."""

    _actor: Actor

    async def on_start(self) -> None:
        """The utterance begins. Time spent here, as on loading a model, is not counted."""

    async def on_added(self, edge: Edge) -> None:
        """There is a new edge in a layer that the stage consumes."""

    async def on_changed(self, edge: Edge) -> None:
        """An edge has new vertices, a new cost or a new penalty."""

    async def on_revoked(self, edge: Edge) -> None:
        """An edge is gone, and so is all that was made from it."""

    async def on_committed(self, time: float) -> None:
        """The edges that end by this time are final."""

    async def on_step(self, time: float) -> None:
        """All events up to this time have been delivered."""

    async def on_end(self) -> None:
        """The input is over, and feedback has died down."""

    async def on_reply(self, reply: Partial | Result) -> None:
        """A partial result, or the result, is about to go out. The chart cannot be changed here."""

    async def on_close(self) -> None:
        """The utterance has ended, failed or been abandoned: let go of what `on_start` took."""

    async def add(
        self, value: Any, *, made_from: Iterable[Edge], cost: float = 0.0, inhibit: float = 0.0
    ) -> Edge:
        """Add an edge that spans `made_from` and costs `cost` more than they do together.

        `inhibit` is a penalty for every other use of those edges, for as long as this one lives.
        """
        actor = self._actor
        # Most edges are the first made from the one being shown, which needs no checking.
        if (
            type(made_from) is list
            and len(made_from) == 1
            and (source := actor.shown) is made_from[0]
            and not (cost or inhibit or source is None)
        ):
            actor.shown = None
            return actor.layer.add_over(value, source, cost)
        edge = actor.add(value, made_from, cost, inhibit)
        if edge.number % _EDGES_A_TURN == _EDGES_A_TURN - 1:
            await actor.checkpoint()
        return edge

    async def revoke(self, edge: Edge) -> None:
        """Take back one of the stage's own edges."""
        self._own(edge, "revoke")
        self._actor.layer.revoke(edge)

    async def rescore(self, edge: Edge, cost: float) -> None:
        """Change the cost that one of the stage's own edges was added with."""
        self._own(edge, "rescore")
        self._actor.layer.rescore(edge, cost)

    async def inhibit(self, edge: Edge, penalty: float, *, by: Edge | None = None) -> None:
        """From the next step on, add a penalty to an edge of any layer; a negative one favours it.

        It is lifted when `by`, an edge of this stage, is revoked.
        """
        if by is not None:
            self._own(by, "inhibit by")
        self._actor.contextual = True
        self._actor.layer.inhibit(edge, penalty, by)

    async def commit(self, time: float) -> None:
        """Declare that, from the next step on, the reading up to this time is final."""
        self._actor.contextual = True
        self._actor.layers.commit(time)

    def enough(self) -> None:
        """Say that the reading is good as it is, so an n-best search need add no more paths."""
        self._actor.context._enough = True

    async def checkpoint(self) -> None:
        """Let other tasks run if they have waited a few milliseconds. Call it during long work."""
        await self._actor.checkpoint()

    def undo(self, action: Callable[..., object], *args: Any) -> None:
        """Have `action(*args)` called if a revision takes back the step that is being worked on.

        A stage that keeps state of its own says here how to undo each change to it.
        """
        if not callable(action):
            raise UsageError(
                f"`undo` takes a function, not {action!r:.60}: "
                "write `self.undo(items.pop)`, not `self.undo(items.pop())`"
            )
        self._actor.journals = True
        self._actor.layers.journal.record(action, *args)

    def count(self, *, tasks: int = 0, pruned: int = 0) -> None:
        """Add to the figures in the result's `stats`."""
        self._actor.tasks += tasks
        self._actor.pruned += pruned

    @property
    def chart(self) -> LayeredChart:
        """The layers that the stage consumes, and its own."""
        self._actor.contextual = True
        return self._actor.chart

    @property
    def context(self) -> Context:
        """What is known about the utterance apart from its words."""
        return self._actor.context

    @property
    def frontier(self) -> Mapping[Vertex, float]:
        """The vertices at which the best paths stop so far, each with the cost of stopping."""
        self._actor.contextual = True
        return self._actor.advanced.frontier

    @property
    def input_ended(self) -> bool:
        """Whether the last words have been sent."""
        self._actor.contextual = True
        return self._actor.advanced.last

    @property
    def undo_depth(self) -> int:
        """How many steps a revision may undo; 0 if the input cannot be revised."""
        return self._actor.layers.journal.depth

    def _own(self, edge: Edge, verb: str) -> None:
        self._actor.contextual = True
        if edge.stage != self._actor.name:
            raise UsageError(
                f"a stage can {verb} only its own edges, and {edge!r} is from {edge.stage!r}; "
                "use `await self.inhibit(edge, penalty)` to weigh against another's"
            )


def make_stage(kind: Callable[..., Stage], options: Mapping[str, Any]) -> Stage:
    try:
        return kind(**options)
    except AttributeError as error:
        if error.name != "_actor":
            raise
        raise UsageError(
            "`self.context`, `self.chart` and the like are not there yet in `__init__`; "
            "use them from `on_start` on"
        ) from error
