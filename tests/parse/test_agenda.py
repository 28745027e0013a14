import random

import pytest

from streamlat import UsageError
from streamlat.chart import Agenda, Beam


def drain(agenda):
    return list(iter(agenda.pop, None))


def filled(beam, **costs):
    agenda = Agenda(beam=beam)
    for task, cost in costs.items():
        agenda.push(task, cost)
    return agenda


def test_best_first_and_ties_by_arrival():
    assert drain(filled(None, a=2, b=1, c=2, d=0)) == ["d", "b", "a", "c"]


@pytest.mark.parametrize(
    "beam", [Beam(width=1.5), Beam(share=0.5), Beam(rivals=2), Beam(tasks=2)], ids=repr
)
def test_a_pruned_task_runs_when_its_score_comes_back(beam):
    agenda = filled(beam, a=0, b=1, c=2, d=3)
    assert (drain(agenda), agenda.pruned) == (["a", "b"], 2)
    agenda.push("d", 0.5)
    assert (drain(agenda), agenda.pruned) == (["d"], 1)
    agenda.discard("a")
    agenda.discard("d")
    agenda.push("b", 9)
    assert drain(agenda)[0] == "c"


def test_a_wider_beam_wakes_tasks():
    agenda = filled(Beam(width=0), a=0, b=1, c=2)
    assert drain(agenda) == ["a"]
    agenda.beam = Beam(width=1)
    assert drain(agenda) == ["b"]
    agenda.beam = None
    assert drain(agenda) == ["c"]


@pytest.mark.parametrize("seed", range(30))
def test_nothing_within_the_beam_stays_pruned(seed):
    rng = random.Random(seed)
    beam = Beam(width=rng.choice([None, 0.4]), share=rng.choice([None, 0.5]), rivals=3, tasks=4)
    agenda, costs = Agenda(beam=beam), {}
    for _ in range(60):
        task = rng.randrange(12)
        if rng.random() < 0.2:
            agenda.discard(task)
            costs.pop(task, None)
        else:
            costs[task] = rng.random()
            agenda.push(task, costs[task], rivals=task % 3, vertex=task % 2)
        ran = drain(agenda)
        for task, cost in costs.items():
            rivals = sorted(c for t, c in costs.items() if t % 3 == task % 3)
            within = (
                cost <= rivals[0] + (beam.width or 9)
                and rivals.index(cost) < min(3, len(rivals) * (beam.share or 1))
                and sum(c < cost for t, c in costs.items() if t % 2 == task % 2) < 4
            )
            assert not (within and agenda.is_pruned(task))
            assert within or task not in ran


@pytest.mark.parametrize("options", [{"width": -1}, {"share": 0}, {"tasks": 0}, {"rivals": 0}])
def test_a_beam_that_admits_nothing_is_refused(options):
    with pytest.raises(UsageError):
        Beam(**options)
