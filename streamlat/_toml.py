"""Read TOML that a user wrote: a pack's manifest, a pipeline or weights."""

from __future__ import annotations

import re
import unicodedata
from typing import Any

from ._errors import InputError


def parse_toml(text: str, file: str) -> dict[str, Any]:
    """The table. Whatever is wrong with the text raises `InputError`."""
    import tomllib

    try:
        table = tomllib.loads(text)
        _check_integers(table)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        line = int(found[1]) if (found := re.match(r"line (\d+)", place)) else text.count("\n")
        written = text.split("\n")[line - 1]
        if odd := re.search("[\xa0\u2000-\u200b\u2018-\u201e\u202f\u2212\u3000]", written):
            cause += f"; replace the {unicodedata.name(odd[0]).lower()} by plain ASCII"
        raise InputError(f"this is not TOML: {cause}", file=file, line=line) from None
    except RecursionError:
        raise InputError("this TOML is nested too deeply; flatten it", file=file) from None
    except ValueError:
        raise InputError("a whole number has more than TOML's 64 bits", file=file) from None
    return table


def _check_integers(value: object) -> None:
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            _check_integers(each)
    elif isinstance(value, int) and not -(2**63) <= value < 2**63:
        raise ValueError
