"""A pack's options: what its user may choose, such as how the hearer is addressed."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from .._errors import UsageError
from .._registry import suggest

_LAST_OPTION = re.compile(r"(.+),\s*(\w+)\s*=\s*(\w*)\s*", re.DOTALL)


def split_options(pack: str) -> tuple[str, dict[str, str]]:
    """`en-de,address=du` as the pack and its options."""
    options: dict[str, str] = {}
    while match := _LAST_OPTION.fullmatch(pack):
        pack = match[1]
        options.setdefault(match[2], match[3])
    return pack, options


def choose(
    pack: str, offered: Mapping[str, Sequence[str]], given: Mapping[str, str]
) -> dict[str, str]:
    """A value for each option, spelt as the pack spells it. The first is the default."""
    chosen = {name: values[0] for name, values in offered.items()}
    for name, value in given.items():
        if name not in offered:
            raise UsageError(f"the pack {pack} has no option {name!r}; {suggest(name, offered)}")
        values = {known.casefold(): known for known in offered[name]}
        if not isinstance(value, str) or value.casefold() not in values:
            raise UsageError(f"{name} cannot be {value!r}; choose from {', '.join(offered[name])}")
        chosen[name] = values[value.casefold()]
    return chosen
