"""Find a pack, and join its two languages."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from types import MappingProxyType

from .._errors import GrammarError, LimitError, UsageError
from .._registry import load_plugin
from ..meaning import Term
from ._compiler import Compiler
from ._language import Language
from ._manifest import Manifest
from ._options import choose, split_options
from ._transfer import Trace, Transfer


class Pack:
    """The data for translating one language into another. `load_pack` is the usual way to one.

    A faulty statement raises `GrammarError` when its part is first used. With `on_error` it is
    reported there and left out.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str],
        *,
        on_error: Callable[[GrammarError], None] | None = None,
    ) -> None:
        self.folder = Path(folder).resolve()
        manifest = Manifest(self.folder)
        self._compiler = Compiler(manifest, on_error)
        self.name = manifest.name
        self.stages = manifest.stages
        """The names of the stages in its usual pipeline."""
        self.weights: Mapping[str, float] = MappingProxyType(manifest.weights)
        self.options: Mapping[str, str] = MappingProxyType(choose(self.name, manifest.options, {}))
        """The value of each of its options."""
        self.source = Language(self._compiler, manifest.source)
        self.target = Language(self._compiler, manifest.target)

    def with_options(self, options: Mapping[str, str]) -> Pack:
        """This pack with other values for some options. The two share their languages."""
        chosen = choose(self.name, self._compiler.manifest.options, {**self.options, **options})
        if chosen == self.options:
            return self
        pack = object.__new__(type(self))
        vars(pack).update(vars(self), options=MappingProxyType(chosen))
        vars(pack).pop("_transfer", None)
        return pack

    def transfer(self, meaning: Term, *, trace: Trace | None = None) -> Term:
        """A meaning of the source language as one of the target.

        `trace` is called with the name of each rule that applies, and the term that it matched.
        """
        try:
            return (self._engine(trace) if trace else self._transfer)(meaning)
        except RecursionError:
            raise LimitError("the meaning is nested too deeply to transfer") from None

    @functools.cached_property
    def _transfer(self) -> Transfer:
        return self._engine(None)

    def _engine(self, trace: Trace | None) -> Transfer:
        lexicons = self.source._lexicon, self.target._lexicon
        return Transfer(self._compiler.transfer(), *lexicons, self.options, trace)

    def __repr__(self) -> str:
        return f"<Pack {self.name}>"

    def __reduce__(self) -> tuple[object, ...]:
        return _load, (self.folder, *self.options.items())


def find_pack(pack: str | os.PathLike[str]) -> Path:
    """The folder of an installed pack, or of one given by its path."""
    path = Path(pack)
    if path.name == "pack.toml":
        return path.parent.resolve()
    if isinstance(pack, str) and path.name == pack and pack != "..":
        try:
            return Path(load_plugin("pack", pack)).resolve()
        except UsageError:
            if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on an overlong name)
                raise
    if not os.path.isfile(path / "pack.toml"):  # noqa: PTH113
        raise UsageError(
            f"there is no pack.toml in {str(path)!r}; give a pack's folder or its name"
        )
    return path.resolve()


def load_pack(pack: str | os.PathLike[str] | Pack) -> Pack:
    """A pack by its installed name, such as `de-en`, or by its folder.

    Options may follow in a string, as in `en-de,address=du`.
    A process keeps the packs that it has loaded. `Pack(folder)` sees later edits.
    """
    if isinstance(pack, Pack):
        return pack
    name, options = split_options(pack) if isinstance(pack, str) else (pack, {})
    return _load(find_pack(name), *options.items())


def read_pack(pack: str, on_error: Callable[[GrammarError], None]) -> Pack:
    """A pack named as for `load_pack`, read afresh, that reports its faults and goes on."""
    name, options = split_options(pack)
    return Pack(find_pack(name), on_error=on_error).with_options(options)


@functools.lru_cache(maxsize=8)
def _load(folder: Path, *options: tuple[str, str]) -> Pack:
    return _load(folder).with_options(dict(options)) if options else Pack(folder)
