"""A graph of stages, wired by the layers that they consume and produce."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import attrs

from .._errors import UsageError
from .._registry import suggest
from ._codecs import Codecs
from ._spec import Node, StageSpec, Wire, load_node, specs_of
from ._stage import Stage

FEED = "feed"
WORDS = "words"


class Connection(NamedTuple):
    """A channel of a pipeline: `target` gets the layer from `source`."""

    source: str
    layer: str
    target: str
    feedback: bool


class _Refused(UsageError):
    """A fault of the stage with this place in the list."""

    place: int | None = None


class Pipeline:
    """Stages and the channels between them. A wrong one is refused here, before anything runs.

    The feed produces the layer "words". A channel that closes a loop is a feedback channel, and
    acts one step later: of the channels in a loop, it is one that leads to a stage listed earlier.
    """

    def __init__(self, stages: Iterable[StageSpec | type[Stage] | str]) -> None:
        self.stages: tuple[StageSpec, ...] = ()
        self._nodes: dict[str, Node] = {}
        self._add(stages)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Pipeline:
        """The pipeline that a TOML file describes. Such a file can run code, as a script can."""
        from ._file import PipelineFile

        file = PipelineFile(path)
        try:
            return cls(file.stages)
        except _Refused as error:
            raise file.error(str(error), stage=error.place) from error.__cause__

    def extended(self, *stages: StageSpec | type[Stage] | str) -> Pipeline:
        """This pipeline with more stages."""
        more = Pipeline(())
        more.stages, more._nodes = self.stages, dict(self._nodes)
        more._add(stages)
        return more

    @property
    def channels(self) -> list[Connection]:
        """Each channel as `source`, `layer`, `target` and `feedback`."""
        layers = {stage: layer for layer, chain in self._writers.items() for stage in chain}
        return [
            Connection(source, layers[source], node.name, feedback)
            for node in self._nodes.values()
            for source, feedback in node.inputs
        ]

    def _add(self, stages: Iterable[StageSpec | type[Stage] | str]) -> None:
        self._nodes = {name: attrs.evolve(node, inputs=[]) for name, node in self._nodes.items()}
        for spec in specs_of(stages):
            try:
                node = load_node(spec)
            except UsageError as error:
                raise self._refusal(None, str(error)) from error.__cause__
            if node.name in self._nodes or node.name == FEED:
                raise self._refusal(
                    None, f"two stages are named {node.name!r}; give one another name"
                )
            self._nodes[node.name] = node
            self.stages += (spec,)
        self._specs = dict(zip(self._nodes, self.stages, strict=True))
        self._codecs = Codecs(node.kind for node in self._nodes.values())
        self._writers = self._find_writers()
        for node in self._nodes.values():
            self._check_splicing(node)
        self._wire()

    def _refusal(self, node: Node | None, message: str) -> _Refused:
        """An error in this node, or else in the one that is being added."""
        error = _Refused(message)
        error.place = list(self._nodes).index(node.name) if node else len(self._nodes)
        return error

    def _check_splicing(self, node: Node) -> None:
        spec, layer, subject = (
            self._specs[node.name],
            node.kind.produces,
            f"the stage {node.name!r}",
        )
        if stray := sorted(set(spec.reads) - set(node.kind.consumes)):
            raise self._refusal(
                node, f"{subject} does not consume {stray[0]!r}, which `reads` names"
            )
        if spec.feeds and layer not in node.kind.consumes:
            raise self._refusal(node, f"{subject} is not spliced into a layer, so remove `feeds`")
        others = (n for n in self._nodes.values() if n is not node)
        readers = [other.name for other in others if layer in other.kind.consumes]
        for name in spec.feeds:
            if name not in readers:
                cause = f"no stage of that name consumes {layer!r}; {suggest(name, readers)}"
                raise self._refusal(node, f"{subject} cannot feed {name!r}: {cause}")

    def _last_writer(self, chain: list[str], reader: str | None = None) -> str:
        """The stage whose version of a layer a reader gets. With no reader, the result's."""
        for name in reversed(chain[1:]):
            if not (feeds := self._specs[name].feeds) or reader in feeds:
                return name
        return chain[0]

    def _find_writers(self) -> dict[str, list[str]]:
        """For each layer, the stage that makes it and then those spliced into it."""
        writers = {WORDS: [FEED]}
        nodes = [node for node in self._nodes.values() if node.kind.produces]
        for node in sorted(nodes, key=lambda node: node.kind.produces in node.kind.consumes):
            layer = str(node.kind.produces)
            if layer in writers and layer not in node.kind.consumes:
                raise self._refusal(
                    node,
                    f"{writers[layer][0]!r} and {node.name!r} both produce {layer!r}; "
                    f"rename one's layer, or splice {node.name!r} in: add {layer!r} to its "
                    "`consumes`, and have it add each edge of that layer that is to go on",
                )
            writers.setdefault(layer, []).append(node.name)
        return writers

    def _source(self, node: Node, layer: str, chosen: str | None) -> str:
        chain = self._writers.get(layer, [])
        if node.name in chain:
            chain = chain[: chain.index(node.name)]
        if not chain:
            others = (name for name in self._writers if name != layer)
            raise self._refusal(
                node,
                f"the stage {node.name!r} consumes {layer!r}, which no other stage produces; "
                f"{suggest(layer, others)}",
            )
        if chosen is not None and chosen not in chain:
            raise self._refusal(
                node,
                f"the stage {node.name!r} cannot read {layer!r} from {chosen!r}; "
                f"{suggest(chosen, chain)}",
            )
        return chosen or self._last_writer(chain, node.name)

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
