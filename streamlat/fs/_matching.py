"""Unify a daughter into a rule without a scratch graph, where the daughter shares nothing.

Most daughters are like that. They can only add to the rule's rows, and never make two of them
one, so there is no need for union-find. The result is what `Graph` would give.
"""

from __future__ import annotations

from ._graph import NO_LEAVES, Leaves, Row
from ._types import Types


class NeedsGraph(Exception):
    """The case is not one of the simple ones."""


def pour(
    types: Types, rule: tuple[Row, ...], slot: str, daughter: tuple[Row, ...], keep: str | None
) -> tuple[Row, ...] | None:
    """The rows of the rule's other slots, or of the one to keep. None if the two clash."""
    slots = dict(rule[0][2])
    if slot not in slots or (keep is not None and keep not in slots):
        raise NeedsGraph
    arcs = 0
    for row in daughter:
        arcs += len(row[2])
    if arcs >= len(daughter):
        raise NeedsGraph
    rows = list(rule)
    target = slots.pop(slot)
    is_shared = [to for row in rule for _, to in row[2]].count(target) > 1
    if not _add(types, rows, target, daughter, None if is_shared else target):
        return None
    if keep is None:
        rows[0] = (*rows[0][:2], tuple(slots.items()))
    return _canonical(types, rows, 0 if keep is None else slots[keep])


def _add(
    types: Types, rows: list[Row], target: int, daughter: tuple[Row, ...], unused: int | None
) -> bool:
    """Add the daughter to a row. What becomes of the row `unused` is of no interest."""
    meet, top = types._meet, types._top
    pairs = [(target, daughter[0])]
    for index, (their_sort, theirs, their_links) in pairs:
        sort, mine, links = rows[index]
        if sort != their_sort:
            both = their_sort if sort == top else meet(sort, their_sort)
            if not both:
                return False
            if types._varying and (
                ((mine or links) and both != sort)
                or ((theirs or their_links) and both != their_sort)
            ):
                raise NeedsGraph  # The narrower type may narrow the features.
            sort = both
        if not (mine or links or their_links):
            rows[index] = (sort, theirs, ())
            continue
        values, below = dict(theirs), dict(their_links)
        for feature, to in links:
            if feature in values:
                if rows[to][0] == top:
                    rows[to] = (values.pop(feature), NO_LEAVES, ())
                else:
                    pairs.append((to, (values.pop(feature), NO_LEAVES, ())))
            elif feature in below:
                pairs.append((to, daughter[below.pop(feature)]))
        starts = {}
        for feature, value in mine - theirs:
            if feature in below:
                starts[feature] = value
            elif feature in values:
                values[feature] = meet(value, values[feature])
                if not values[feature]:
                    return False
            else:
                values[feature] = value
        for feature, to in below.items():
            if index != unused or feature in starts:
                links = (*links, (feature, len(rows)))
                pairs.append((len(rows), daughter[to]))
                rows.append((starts.get(feature, top), NO_LEAVES, ()))
        if index != unused:
            rows[index] = (
                sort,
                frozenset(values.items()),
                tuple(sorted(links)) if below else links,
            )
    return True


def _canonical(types: Types, rows: list[Row], root: int) -> tuple[Row, ...]:
    """Number and prune the rows that the root reaches, exactly as `Graph.freeze` does."""
    atoms, top = types._atoms, types._top
    order, shared = [root], {root: True}
    for index in order:
        for _, to in rows[index][2]:
            sort = rows[to][0]
            if sort in atoms if isinstance(sort, int) else len(sort) == 1:
                continue
            if to in shared:
                shared[to] = True
            else:
                shared[to] = False
                order.append(to)
    kept: dict[int, tuple[Leaves, list[tuple[str, int]] | None]] = {}
    for index in reversed(order):
        sort, leaves, links = rows[index]
        remaining = None
        if links:
            allowed = types._allowed.get(sort) or types._appropriate(sort)
            remaining, more = [], []
            for link in links:
                feature, to = link
                if to in kept or shared.get(to):
                    remaining.append(link)
                elif (value := rows[to][0]) != allowed.get(feature, top):
                    more.append((feature, value))
            if more:
                leaves = leaves.union(more)
        if leaves or remaining or shared[index]:
            kept[index] = (leaves, remaining)
    number = {index: n for n, index in enumerate(reversed(kept))}
    return tuple(
        [
            (rows[index][0], leaves, tuple([(f, number[to]) for f, to in rest]) if rest else ())
            for index, (leaves, rest) in reversed(kept.items())
        ]
    )
