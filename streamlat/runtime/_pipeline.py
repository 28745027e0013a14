"""A graph of stages, wired by the layers that they consume and produce."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import attrs

from .._errors import UsageError
from .._registry import load_plugin, suggest
from ._stage import Stage

FEED = "feed"
WORDS = "words"


@attrs.frozen
class StageSpec:
    """A stage as a pipeline uses it: a class or a plugin's name, with its settings."""

    stage: type[Stage] | str
    name: str | None = attrs.field(default=None, kw_only=True)
    """By default the plugin's name, or the class's in lower case."""
    options: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)
    """Keyword arguments for the class."""
    reads: Mapping[str, str] = attrs.field(factory=dict, kw_only=True)
    """For a layer with stages spliced into it, the stage to take it from, if not the last."""


class Wire(NamedTuple):
    source: str
    feedback: bool


@attrs.frozen
class Node:
    """A stage with its class loaded and its inputs found."""

    name: str
    kind: type[Stage]
    options: Mapping[str, Any]
    inputs: list[Wire] = attrs.Factory(list)


class Pipeline:
    """Stages and the channels between them. A wrong one is refused here, before anything runs.

    The feed produces the layer "words". A channel that closes a loop is a feedback channel, and
    acts one step later: of the channels in a loop, it is one that leads to a stage listed earlier.
    Each inbox holds `capacity` batches of at most `batch_size` events.
    """

    def __init__(
        self,
        stages: Iterable[StageSpec | type[Stage] | str],
        *,
        capacity: int = 16,
        batch_size: int = 256,
    ) -> None:
        if isinstance(stages, str):
            raise UsageError(f"a pipeline takes a list of stages: write [{stages!r}]")
        if capacity < 1 or batch_size < 1:
            raise UsageError("a pipeline's `capacity` and `batch_size` must be at least 1")
        self.stages = tuple(s if isinstance(s, StageSpec) else StageSpec(s) for s in stages)
        self.capacity = capacity
        self.batch_size = batch_size
        self._nodes: dict[str, Node] = {}
        for spec in self.stages:
            node = _load(spec)
            if node.name in self._nodes or node.name == FEED:
                raise UsageError(f"two stages are named {node.name!r}; give one another name")
            self._nodes[node.name] = node
        self._writers = self._find_writers()
        self._wire()

    def extended(self, *stages: StageSpec | type[Stage] | str) -> Pipeline:
        """This pipeline with more stages."""
        return Pipeline([*self.stages, *stages], capacity=self.capacity, batch_size=self.batch_size)

    def _find_writers(self) -> dict[str, list[str]]:
        """For each layer, the stage that makes it and then those spliced into it."""
        writers = {WORDS: [FEED]}
        nodes = [node for node in self._nodes.values() if node.kind.produces]
        for node in sorted(nodes, key=lambda node: node.kind.produces in node.kind.consumes):
            layer = str(node.kind.produces)
            if layer in writers and layer not in node.kind.consumes:
                raise UsageError(
                    f"{writers[layer][0]!r} and {node.name!r} both produce {layer!r}; "
                    "rename one's layer, or have it consume that layer too, to splice it in"
                )
            writers.setdefault(layer, []).append(node.name)
        return writers

    def _source(self, node: Node, layer: str, chosen: str | None) -> str:
        chain = self._writers.get(layer, [])
        if node.name in chain:
            chain = chain[: chain.index(node.name)]
        if not chain:
            others = (name for name in self._writers if name != layer)
            raise UsageError(
                f"the stage {node.name!r} consumes {layer!r}, which no other stage produces; "
                f"{suggest(layer, others)}"
            )
        if chosen is not None and chosen not in chain:
            raise UsageError(
                f"the stage {node.name!r} cannot read {layer!r} from {chosen!r}; "
                f"{suggest(chosen, chain)}"
            )
        return chosen or chain[-1]

    def _wire(self) -> None:
        rank = {name: i for i, name in enumerate([FEED, *self._nodes])}
        sources = {
            node.name: [
                self._source(node, layer, spec.reads.get(layer))
                for layer in node.kind.consumes
                if layer in self._writers or layer not in node.kind.optional
            ]
            for spec, node in zip(self.stages, self._nodes.values(), strict=True)
        }
        pairs = [(source, name) for name in sources for source in dict.fromkeys(sources[name])]
        forward: dict[str, list[str]] = {name: [] for name in rank}
        feedback = set()
        for source, name in sorted(pairs, key=lambda pair: rank[pair[0]] > rank[pair[1]]):
            if _reaches(forward, name, source):
                feedback.add((source, name))
            else:
                forward[source].append(name)
        for source, name in pairs:
            self._nodes[name].inputs.append(Wire(source, (source, name) in feedback))


def _reaches(graph: Mapping[str, list[str]], start: str, goal: str) -> bool:
    seen = [start]
    for name in seen:
        seen += [after for after in graph[name] if after not in seen]
    return goal in seen


def _load(spec: StageSpec) -> Node:
    kind = load_plugin("stage", spec.stage) if isinstance(spec.stage, str) else spec.stage
    if not (isinstance(kind, type) and issubclass(kind, Stage)):
        raise UsageError(
            f"{spec.stage!r} is not a stage: pass a subclass of streamlat.Stage, not an instance, "
            "with its arguments in StageSpec(…, options={…})"
        )
    name = spec.name or (spec.stage if isinstance(spec.stage, str) else kind.__name__.lower())
    if isinstance(kind.consumes, str):
        raise UsageError(f"the stage {name!r} needs a list: `consumes = [{kind.consumes!r}]`")
    if stray := sorted(set(spec.reads) - set(kind.consumes)):
        raise UsageError(f"the stage {name!r} does not consume {stray[0]!r}, which `reads` names")
    for hook in (hook for hook in dir(kind) if hook.startswith("on_")):
        if not hasattr(Stage, hook):
            continue
        if not inspect.iscoroutinefunction(getattr(kind, hook)):
            raise UsageError(f"the stage {name!r} needs `async def {hook}`, not `def {hook}`")
    signature = inspect.signature(kind)
    try:
        signature.bind(**spec.options)
    except TypeError as error:
        wrong = next((key for key in spec.options if key not in signature.parameters), None)
        cause = (
            f"has no option {wrong!r}; {suggest(wrong, signature.parameters)}" if wrong else error
        )
        raise UsageError(f"the stage {name!r} {cause}") from None
    return Node(name, kind, spec.options)
