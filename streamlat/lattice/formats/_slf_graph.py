"""Turn the nodes and links of one SLF lattice into arcs."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import attrs

from ..._errors import InputError
from .._build import build, from_columns
from .._format import count, counts, number, numbers
from .._lattice import Arc, Lattice
from .._words import spoken_word
from ._slf_fields import columns, unquote

MAX_EXPANDED_LINKS = 1_000_000
_LEAST_PROBABILITY = 1e-30  # writers round small ones to 0, and the link should still be there

_Table = Mapping[str, Sequence[str]]


@attrs.define
class Section:
    """The lines of one lattice or sub-lattice, sorted by kind, each with its number."""

    header: dict[str, tuple[str, int]] = attrs.Factory(dict)
    nodes: list[str] = attrs.Factory(list)
    node_lines: list[int] = attrs.Factory(list)
    links: list[str] = attrs.Factory(list)
    link_lines: list[int] = attrs.Factory(list)
    by_pocketsphinx: bool = False
    error: InputError | None = None

    def text(self, name: str) -> str:
        return unquote(self.header[name][0]) if name in self.header else ""

    def real(self, name: str, default: float) -> float:
        if name not in self.header:
            return default
        return number(self.header[name][0], f"{name}=", self.header[name][1])

    def whole(self, name: str) -> int | None:
        if name not in self.header:
            return None
        return count(self.header[name][0], f"{name}=", self.header[name][1])


def assemble(section: Section, id: str, sublattices: Mapping[str, Lattice]) -> Lattice:
    """The lattice that a section describes."""
    if section.error:
        raise section.error
    _check_sizes(section)
    nodes = columns(section.nodes, section.node_lines)
    links = columns(section.links, section.link_lines)
    lines = section.link_lines
    names = counts(nodes.get("I", ()), "a node's I=", section.node_lines)
    starts = counts(links.get("S", [""] * len(lines)), "a link's start node S=", lines)
    ends = counts(links.get("E", [""] * len(lines)), "a link's end node E=", lines)
    start, end = section.whole("start"), section.whole("end")
    _check_nodes(section, names, starts, ends)
    times = _times(section, names, nodes)

    by_posterior = "p" in links and "l" not in links and "n" not in links
    # PocketSphinx signs its files, and numbers its nodes backwards.
    leading = section.by_pocketsphinx or (by_posterior and bool(start) and end == 0)
    owners = starts if leading else ends
    on_nodes = dict(zip(names, nodes["W"], strict=True)) if "W" in nodes else {}
    labels = [on_nodes.get(node, "") for node in owners]
    if "W" in links:
        labels = [own or other for own, other in zip(links["W"], labels, strict=True)]
    elif not leading and section.real("base", 0) == 1.0001:
        times = _end_times(times, starts, ends)
    words = {label: spoken_word(unquote(label)) for label in {*labels, *on_nodes.values()}}

    acoustic, language, pronunciation = (
        _link_costs(section, field, links, nodes, names, owners) for field in "alr"
    )
    if by_posterior:
        costs = language = _posterior_costs(numbers(links["p"], "p=", lines), starts)
    else:
        costs = _weighed(section, labels, acoustic, language, pronunciation)

    stated = ("lmscale" in section.header or any(language)) and section.real("acscale", 1.0) != 0
    lattice = from_columns(
        [starts, ends, list(map(words.__getitem__, labels)), costs, acoustic, language],
        id=section.text("U") or id,
        start=start,
        finals=None if end is None else {end: 0.0},
        times=times,
        lm_scale=section.real("lmscale", 1.0) if stated and not by_posterior else None,
        lines=lines,
    )
    # No link carries the word of the first node or, where words start at nodes, of the last.
    outer = end if leading else start
    if outer is None:
        loose = set(on_nodes).difference(owners)
        outer = (max if leading else min)(loose, key=lambda n: (times.get(n, 0), n), default=-1)
    word = words.get(on_nodes.get(outer, ""))
    calls = _calls(section, names, nodes, sublattices)
    if not word and not calls:
        return lattice

    arcs = list(map(Arc, starts, ends, map(words.get, labels), costs, acoustic, language))
    fresh = max([*names, *starts, *ends, outer]) + 1
    if word and leading:
        arcs.append(Arc(outer, fresh, word))
        times[fresh], end = times.get(outer, 0.0), fresh
    elif word:
        arcs.append(Arc(fresh, outer, word))
        times[fresh], start = 0.0, fresh
    arcs, start = _expand(arcs, start, calls, fresh + 1)
    finals = None if end is None else {end: 0.0}
    return build(
        arcs, id=lattice.id, start=start, finals=finals, times=times, lm_scale=lattice.lm_scale
    )


def _check_sizes(section: Section) -> None:
    sizes = (("L", "links", len(section.links)), ("N", "nodes", len(section.nodes)))
    for field, kind, found in sizes:
        promised = section.whole(field)
        # Nodes that have neither a time nor a word need no lines.
        if promised is not None and promised != found and (found or field == "L"):
            state = "cut off" if found < promised else "damaged"
            raise InputError(
                f"the header promises {promised} {kind} but there are {found}; "
                f"the file is {state}, so write it again"
            )
    if section.links and not section.nodes and section.whole("L") is None:
        raise InputError("the header and the nodes are missing; the file is cut off at its start")
    if not section.links and (section.whole("L") is None or len(section.nodes) != 1):
        raise InputError("there are no links; the file is cut off, so write it again")


def _check_nodes(section: Section, names: list[int], starts: list[int], ends: list[int]) -> None:
    known = set(names) or {*starts, *ends}
    if names and len(known) < len(names):
        seen = set()
        for name, line in zip(names, section.node_lines, strict=True):
            if name in seen:
                raise InputError(f"node {name} is defined twice; remove one", line=line)
            seen.add(name)
    for used in (starts, ends):
        if not known.issuperset(used):
            at = next(i for i, node in enumerate(used) if node not in known)
            raise InputError(
                f"the link names node {used[at]}, which is not defined; add a line I={used[at]}",
                line=section.link_lines[at],
            )
    for field in ("start", "end"):
        if (node := section.whole(field)) is not None and node not in known:
            raise InputError(
                f"{field}={node} names no node; correct or remove it", line=section.header[field][1]
            )


def _times(section: Section, names: list[int], nodes: _Table) -> dict[int, float]:
    if "t" not in nodes:
        return {}
    scale = section.real("tscale", 1.0)
    values = numbers([text or "0" for text in nodes["t"]], "t=", section.node_lines)
    return {name: value * scale for name, value in zip(names, values, strict=True)}


def _end_times(times: dict[int, float], starts: list[int], ends: list[int]) -> dict[int, float]:
    """Sphinx4 gives the time at which a node's word starts. It ends where the next begins."""
    following: dict[int, float] = {}
    for start, end in zip(starts, ends, strict=True):
        following[start] = min(following.get(start, math.inf), times.get(end, 0.0))
    return times | {node: following[node] for node in ends if node in following}


def _to_costs(section: Section, scores: list[float]) -> list[float]:
    base = section.real("base", math.e)
    if base == 0:
        return [0.0 - math.log(max(score, _LEAST_PROBABILITY)) for score in scores]
    if base < 0 or base == 1:
        raise InputError(
            f"base={base:g} is no base for logarithms; use 0 for plain probabilities",
            line=section.header["base"][1],
        )
    factor = math.log(base)
    return [0.0 - factor * score for score in scores]


def _link_costs(
    section: Section, field: str, links: _Table, nodes: _Table, names: list[int], owners: list[int]
) -> list[float]:
    """One kind of score for each link, with that of the node whose word it carries."""

    def of(table: _Table, lines: list[int]) -> list[float] | None:
        texts = table.get(field)
        if field == "l" and "n" in table:
            texts = [own or n for own, n in zip(texts or table["n"], table["n"], strict=True)]
        if texts is None:
            return None
        if not all(texts):
            neutral = "1" if section.real("base", math.e) == 0 else "0"
            texts = [text or neutral for text in texts]
        return _to_costs(section, numbers(texts, f"the score {field}=", lines))

    costs = of(links, section.link_lines) or [0.0] * len(owners)
    if at_nodes := of(nodes, section.node_lines):
        extra = dict(zip(names, at_nodes, strict=True))
        costs = [cost + extra[node] for cost, node in zip(costs, owners, strict=True)]
    return costs


def _posterior_costs(posteriors: list[float], starts: list[int]) -> list[float]:
    """Each link's share of what leaves its node, so that a path's costs add up to its own."""
    posteriors = [p if p > _LEAST_PROBABILITY else _LEAST_PROBABILITY for p in posteriors]
    totals: dict[int, float] = defaultdict(float)
    for start, posterior in zip(starts, posteriors, strict=True):
        totals[start] += posterior
    return [math.log(totals[start] / p) for start, p in zip(starts, posteriors, strict=True)]


def _weighed(section: Section, labels: list[str], *parts: list[float]) -> list[float]:
    ac, lm, pr = (section.real(name, 1.0) for name in ("acscale", "lmscale", "prscale"))
    costs = [ac * a + lm * b + pr * c for a, b, c in zip(*parts, strict=True)]
    if stated := section.real("wdpenalty", 0.0):
        (penalty,) = _to_costs(section, [stated])
        pays = {label: unquote(label).upper() not in ("", "!NULL") for label in set(labels)}
        costs = [cost + penalty * pays[label] for cost, label in zip(costs, labels, strict=True)]
    return costs


def _calls(
    section: Section, names: list[int], nodes: _Table, sublattices: Mapping[str, Lattice]
) -> dict[int, Lattice]:
    """The sub-lattice that stands in for each node that names one."""
    calls = {}
    size = 0
    for node, name, line in zip(names, nodes.get("L", ()), section.node_lines, strict=False):
        if not name:
            continue
        if (called := sublattices.get(unquote(name))) is None:
            raise InputError(
                f"there is no sub-lattice {name!r}; define it above, closed by a lone '.'",
                line=line,
            )
        calls[node] = called
        if (size := size + len(called.arcs)) > MAX_EXPANDED_LINKS:
            raise InputError(
                f"the sub-lattices expand to more than the limit of {MAX_EXPANDED_LINKS:,} links",
                line=line,
            )
    return calls


def _expand(
    arcs: list[Arc], start: int | None, calls: Mapping[int, Lattice], fresh: int
) -> tuple[list[Arc], int | None]:
    """Put a copy of each sub-lattice before the node that names it."""
    entries, inner = {}, []
    for node, called in calls.items():
        entries[node] = fresh + called.start
        inner += [Arc(a[0] + fresh, a[1] + fresh, *a[2:]) for a in called.arcs]
        inner += [Arc(final + fresh, node, None, cost) for final, cost in called.finals.items()]
        fresh += called.vertices
    outer = [arc._replace(end=entries.get(arc.end, arc.end)) for arc in arcs]
    return outer + inner, None if start is None else entries.get(start, start)
