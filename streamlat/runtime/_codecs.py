"""How a layer's values are written in JSON, for stages in other processes."""

from __future__ import annotations

import datetime
import functools
import json
import typing
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from .._errors import UsageError
from .._registry import load_plugin, plugins_of

if TYPE_CHECKING:
    from cattrs import Converter

    from ..chart import Edge
    from ..packs import Pack
    from ._stage import Stage


@attrs.frozen(kw_only=True)
class Codec:
    """`encode` makes a layer's value into what `json.dumps` takes, and `decode` makes it again."""

    encode: Callable[..., Any]
    decode: Callable[..., Any]
    contextual: bool = False
    """Whether both also take the edge's `made_from` and the pack, for values that refer to them."""

    @classmethod
    def of(cls, kind: Any) -> Codec:
        """The codec for an annotated record class, or for a type such as `tuple[str, int]`."""
        return cls(
            encode=lambda value: _converter().unstructure(value, kind),
            decode=lambda data: _structure(data, kind),
        )


_PLAIN = Codec(encode=lambda value: value, decode=lambda data: data)


@functools.cache
def _converter() -> Converter:
    from cattrs.preconf.json import make_converter

    from ..meaning import Term

    # A growing fragment brings the same terms again and again.
    write, read = (functools.lru_cache(maxsize=4096)(way) for way in (Term.__str__, Term.parse))
    converter = make_converter(forbid_extra_keys=True)
    converter.register_unstructure_hook(Term, lambda term: write(term))
    converter.register_structure_hook(Term, lambda text, _: read(text))
    converter.register_unstructure_hook(datetime.time, datetime.time.isoformat)
    converter.register_structure_hook(datetime.time, lambda text, kind: kind.fromisoformat(text))
    # cattrs does not resolve the postponed annotations of named tuples.
    converter.register_unstructure_hook_factory(_is_named_tuple, _tuple_writer)
    converter.register_structure_hook_factory(_is_named_tuple, _tuple_reader)
    return converter


def _is_named_tuple(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, tuple) and hasattr(kind, "_fields")


def _tuple_writer(kind: Any) -> Callable[[Any], Any]:
    hints = typing.get_type_hints(kind)
    return lambda value: {
        name: _converter().unstructure(field, hints.get(name))
        for name, field in value._asdict().items()
    }


def _tuple_reader(kind: Any) -> Callable[[Any, Any], Any]:
    hints = typing.get_type_hints(kind)
    return lambda data, _: kind(
        **{name: _converter().structure(data[name], hints.get(name, Any)) for name in data}
    )


def _structure(data: Any, kind: Any) -> Any:
    from cattrs import BaseValidationError, transform_error

    try:
        return _converter().structure(data, kind)
    except BaseValidationError as error:
        raise ValueError(", ".join(transform_error(error, "value"))) from None


class Codecs:
    """Each layer's codec: one that a stage names, else an installed one, else plain JSON."""

    def __init__(self, stages: Iterable[type[Stage]]) -> None:
        self._given = {layer: codec for stage in stages for layer, codec in stage.codecs.items()}
        self._found: dict[str, Codec] = {}

    def _of(self, layer: str) -> Codec:
        if layer not in self._found:
            codec = self._given.get(layer)
            if codec is None:
                codec = load_plugin("codec", layer) if layer in plugins_of("codec") else _PLAIN
            self._found[layer] = codec if isinstance(codec, Codec) else Codec.of(codec)
        return self._found[layer]

    def encode(self, layer: str, value: Any, made_from: Sequence[Edge], pack: Pack) -> Any:
        codec = self._of(layer)
        try:
            data = codec.encode(value, made_from, pack) if codec.contextual else codec.encode(value)
            if type(data) is not str:
                json.dumps(data, allow_nan=False)
        except (TypeError, ValueError, AttributeError, LookupError) as error:
            raise UsageError(
                f"a value of the layer {layer!r} cannot be written in JSON ({error}); "
                f"give the stage `codecs = {{{layer!r}: streamlat.Codec(encode=…, decode=…)}}`"
            ) from None
        return data

    def decode(self, layer: str, data: Any, made_from: Sequence[Edge], pack: Pack) -> Any:
        codec = self._of(layer)
        try:
            return codec.decode(data, made_from, pack) if codec.contextual else codec.decode(data)
        except Exception as error:
            raise UsageError(f"{data!r:.80} is no value of the layer {layer!r}: {error}") from None
