"""How a lattice is to be searched."""

from __future__ import annotations

from typing import Literal, NamedTuple

from ..runtime._weights import Weights

TimeMapping = Literal["exact", "paper", "off"]
Search = Literal["incremental", "whole", "n-best"]
"""Words enter the chart as they come; all at the end; or at the end, a path at a time, until the
reading is good enough (Kasper et al.)."""


class Plan(NamedTuple):
    weights: Weights
    time_mapping: TimeMapping
    search: Search
