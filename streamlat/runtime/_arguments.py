"""Hold a stage's options against the signature of its class."""

from __future__ import annotations

import dataclasses
import inspect
import types
import typing
from collections import abc
from pathlib import Path
from typing import Any, Literal, Union, get_args, get_origin

import attrs

from .._errors import StreamlatError, UsageError
from .._registry import describe, suggest
from ._stage import make_stage

_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "a string"}
_LISTS = (list, tuple, set, frozenset, abc.Sequence, abc.Iterable, abc.Collection, abc.Set)


class _Misfit(Exception):
    """A value is not of its type. The argument says what is wanted."""


def checked_options(kind: type, name: str, options: abc.Mapping[str, Any]) -> dict[str, Any]:
    """The options, with tables made into the records that the class's annotations ask for."""
    signature = inspect.signature(kind)
    try:
        signature.bind(**options)
    except TypeError as error:
        wrong = next((key for key in options if key not in signature.parameters), None)
        cause = (
            f"has no option {wrong!r}; {suggest(wrong, signature.parameters)}"
            if wrong
            else f"is {error}; give it under `options`"
        )
        raise UsageError(f"the stage {name!r} {cause}") from None
    if not options:
        return {}
    hints, fitted = _hints(kind), {}
    for key, value in options.items():
        try:
            fitted[key] = _fit(value, hints.get(key))
        except _Misfit as wanted:
            raise UsageError(
                f"the option {key!r} of the stage {name!r} takes {wanted}, not {value!r:.60}"
            ) from None
    try:
        make_stage(kind, fitted)
    except Exception as error:
        cause = str(error) if isinstance(error, StreamlatError | ValueError) else describe(error)
        raise UsageError(f"the stage {name!r} refuses its options: {cause}") from error
    return fitted


def _hints(kind: Any) -> dict[str, Any]:
    try:
        return typing.get_type_hints(kind if dataclasses.is_dataclass(kind) else kind.__init__)
    except (NameError, TypeError):  # names that only a type checker sees
        return {}


def _fit(value: Any, hint: Any) -> Any:
    origin, arguments = get_origin(hint) or hint, get_args(hint)
    if origin in (Union, types.UnionType):
        wanted = []
        for choice in arguments:
            try:
                return _fit(value, choice)
            except _Misfit as misfit:
                wanted.append(str(misfit))
        raise _Misfit(" or ".join(wanted))
    if origin is Literal and value not in arguments:
        raise _Misfit(" or ".join(map(repr, arguments)))
    if origin is type(None) and value is not None:
        raise _Misfit("nothing")
    if origin in _NAMES:
        fits = isinstance(value, int | float if origin is float else origin)
        if not fits or isinstance(value, bool) != (origin is bool):
            raise _Misfit(_NAMES[origin])
    if origin is Path and isinstance(value, str):
        return Path(value)
    if origin in _LISTS:
        return _fit_list(value, origin, arguments)
    if isinstance(hint, type) and (attrs.has(hint) or dataclasses.is_dataclass(hint)):
        return value if isinstance(value, hint) else _fit_record(value, hint)
    return value


def _fit_list(value: Any, origin: type, arguments: tuple[Any, ...]) -> Any:
    if isinstance(value, str) or not isinstance(value, abc.Iterable):
        raise _Misfit("a list")
    if type(value) is not list:
        return value
    uniform = arguments and (origin is not tuple or arguments[-1] is ...)
    try:
        items = [_fit(item, arguments[0] if uniform else None) for item in value]
    except _Misfit as misfit:
        raise _Misfit(f"a list in which each is {misfit}") from None
    return origin(items) if origin in (tuple, set, frozenset) else items


def _fit_record(value: Any, record: type) -> Any:
    table = f"a table of {', '.join(inspect.signature(record).parameters)}"
    if not isinstance(value, abc.Mapping):
        raise _Misfit(table)
    hints = _hints(record)
    try:
        return record(**{key: _fit(item, hints.get(key)) for key, item in value.items()})
    except TypeError:
        raise _Misfit(table) from None
    except (_Misfit, ValueError) as error:
        raise _Misfit(f"{table} ({error})") from None
