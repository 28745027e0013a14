"""How much each kind of evidence counts in the one cost of a path."""

from __future__ import annotations

import os
from collections.abc import Mapping

import attrs

from .._errors import InputError, UsageError, version_fault
from .._registry import suggest
from .._text import read_text
from .._toml import parse_toml
from .._writing import save

_VERSION = 1
_LARGEST = 1e6  # so that a path's cost stays finite


def _finite(_: object, field: attrs.Attribute[float], value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise UsageError(f"the weight {field.name!r} must be a number, not {value!r:.40}")
    if not abs(value) <= _LARGEST:
        raise UsageError(f"the weight {field.name!r} must be a number within ±{_LARGEST:,.0f}")


def _weight(default: float) -> float:
    return attrs.field(default=default, validator=_finite)


@attrs.frozen(kw_only=True)
class Weights:
    """Factors and penalties that bring all evidence to one scale, in nats."""

    acoustic: float = _weight(0.07)
    """For the recognizer's unscaled acoustic costs."""
    recognizer: float = _weight(0.35)
    """For its own language model or posteriors, where it gives them."""
    ngram: float = _weight(1.0)
    """For the pack's n-gram model."""
    grammar: float = _weight(0.6)
    """For the costs of entries, rules and fragments."""
    word: float = _weight(0.0)
    """Added for each word."""
    silence: float = _weight(0.0)
    """Added for each stretch of silence or noise."""
    pause: float = _weight(1.0)
    """Added where a fragment spans a pause of half a second, and less for a shorter one."""
    beam: float = _weight(2.5)
    """A word enters the chart if the best path through it is at most this far behind."""

    def __attrs_post_init__(self) -> None:
        if min(self.acoustic, self.grammar) <= 0 or min(self.ngram, self.beam) < 0:
            raise UsageError(
                "`acoustic` and `grammar` must be above 0, `ngram` and `beam` not below"
            )

    @classmethod
    def _from_mapping(cls, values: Mapping[str, float]) -> Weights:
        """The defaults, with these in their place."""
        for name in values:
            if name not in (known := attrs.fields_dict(cls)):
                raise UsageError(f"there is no weight {name!r}; {suggest(name, known)}")
        return cls(**values)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Weights:
        """Read a file that `save` or `streamlat eval --tune` wrote."""
        values = parse_toml(read_text(path), os.fspath(path))
        try:
            if fault := version_fault("file", values.pop("version", None), _VERSION):
                raise InputError(fault, file=os.fspath(path))
            return cls._from_mapping(values)
        except UsageError as error:
            raise InputError(f"these are no weights: {error}", file=os.fspath(path)) from None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the weights as TOML."""
        fields = {"version": _VERSION, **attrs.asdict(self)}
        save((f"{name} = {value}" for name, value in fields.items()), path)
