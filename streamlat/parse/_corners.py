"""Which classes can lie at the corner of which: the tables of top-down prediction."""

from __future__ import annotations

from functools import reduce
from operator import or_

from ..fs import FeatureStructure
from ._automaton import Automaton, Port, State, _Thread
from ._filters import Key


class Corners:
    """The corner of a rule is the daughter at which it is entered. If that can be empty, so is the
    next. Sets of classes are bit masks."""

    def __init__(self, automaton: Automaton) -> None:
        assert automaton.empties is not None
        self._automaton = automaton.weakly
        self._masks: dict[FeatureStructure, int] = {}
        self.links: dict[Key, dict[Key, None]] = {}
        """For each class, the corners of its rules."""
        classes: dict[FeatureStructure, tuple[int, ...]] = {}
        for variant in automaton.variants:
            mother = variant.rule.mother
            if mother not in classes:
                classes[mother] = automaton.classes.of(mother)
                self._masks[mother] = sum(1 << key for key in classes[mother])
            for index in variant.order:
                corner = automaton.key(variant.rule, index)
                for key in classes[mother]:
                    self.links.setdefault(key, {})[corner] = None
                if corner not in automaton.empties.items:
                    break
        self._closure = self._close()
        for seeds in automaton.empties.seeds.values():
            for _, port in seeds:
                port.builds = reduce(or_, map(self._builds, port.threads))

    @staticmethod
    def of(automaton: Automaton) -> Corners:
        automaton.corners = automaton.corners or Corners(automaton)
        return automaton.corners

    def _close(self) -> dict[Key, int]:
        closure: dict[Key, int] = {}
        order = []
        stack = [(key, False) for key in self.links]
        while stack:
            key, is_done = stack.pop()
            if is_done:
                order.append(key)
            elif isinstance(key, int) and key not in closure:
                closure[key] = 1 << key
                stack += [(key, True), *((corner, False) for corner in self.links.get(key, ()))]
        changed = True
        while changed:  # Without left recursion through several classes, one round does it.
            changed = False
            for key in order:
                below = [closure.get(corner, 0) for corner in self.links.get(key, ())]
                mask = reduce(or_, below, closure[key])
                changed |= mask != closure[key]
                closure[key] = mask
        return closure

    def below(self, categories: tuple[FeatureStructure, ...]) -> int:
        """The classes with which any of these categories can begin."""
        keys = [key for category in categories for key in self._automaton.classes.of(category)]
        return reduce(or_, [self._closure.get(key, 0) for key in keys], 0)

    def predicted(self, state: State) -> int:
        """The classes with which the next daughter of a state's rules can begin."""
        if state.predicts is None:
            state.predicts = 0
            for key, _ in state.right:
                state.predicts |= self._closure.get(key, 0)
        return state.predicts

    def _builds(self, thread: _Thread) -> int:
        return self._masks[thread.step.variant.rule.mother]

    def restrict(self, port: Port, wanted: int, known: int) -> Port | None:
        """The part of a seed's port whose rules build a wanted class and no known one."""
        wanted &= port.builds
        if not wanted:
            return None
        if wanted == port.builds and not known & wanted:
            return port
        key = (wanted, known & port.builds)
        if port.parts is None:
            port.parts = {}
        if key not in port.parts:
            self._automaton.size += 1
            threads = [
                thread
                for thread in port.threads
                if (mask := self._builds(thread)) & wanted and not mask & known
            ]
            port.parts[key] = Port(self._automaton, threads, port.leftwards) if threads else None
        return port.parts[key]
