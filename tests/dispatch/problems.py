"""Small random problems, and two judges that share no code with the product."""

import random
from itertools import combinations, pairwise, product

from railkernel.dispatch import Cost, Link, Operation, Problem, Use


def random_problem(seed, extended=True, most_trains=3):
    draw = random.Random(seed)
    resources = "abcd"[: draw.randint(2, 4)]
    rigid = 0.4 if extended and draw.random() < 0.3 else 0
    trains = [_train(draw, resources, rigid) for _ in range(draw.randint(2, most_trains))]

    def place(train):
        return train, draw.randrange(len(trains[train]))

    costs = [
        Cost(*where, draw.randint(0, 8), draw.randint(0, 3), draw.choice([0, 0, 4]))
        for index, train in enumerate(trains)
        for where in [(index, len(train) - 1), *[place(index)] * (draw.random() < 0.3)]
    ]
    if not extended:
        return Problem(trains, costs)
    links = [
        Link(*map(place, draw.sample(range(len(trains)), 2)), draw.choice([None, 0, 2, 5]))
        for _ in range(draw.choice([0, 0, 1, 2]))
    ]
    orders = {it: draw.sample(range(len(trains)), 2) for it in resources if draw.random() < 0.1}
    objective = draw.choice(["sum", "sum", "max"])
    return Problem(trains, costs, links=links, orders=orders, objective=objective)


def _train(draw, resources, rigid):
    count = draw.randint(3, 5)
    successors = [[it + 1] for it in range(count - 1)] + [[]]
    if draw.random() < 0.6:
        fork = draw.randrange(count - 2)
        successors[fork].append(fork + 2)
        if fork + 3 < count and draw.random() < 0.7:
            successors[fork + 1] = [fork + 3]
    operations = []
    for index, onward in enumerate(successors):
        chance = 0.3 if index == 0 else 0.9 if onward else 0.04
        names = draw.sample(resources, draw.choice([1, 1, 1, 2])) * (draw.random() < chance)
        latest = draw.randint(4, 20) if draw.random() < 0.05 else None
        operations.append(
            Operation(
                draw.choice([0, 1, 2, 3]),
                onward,
                [Use(name, draw.choice([0, 0, 0, 1, 4])) for name in names],
                draw.choice([0, 0, 0, 2, 5]) if index else 0,
                0 if index == 0 and draw.random() < 0.5 else latest,
                may_wait=draw.random() >= rigid,
            )
        )
    return operations


def by_the_letter(problem, events):
    """The objective, or None: DISPLIB's rules as they are written, pair by pair."""
    if any(a[0] > b[0] for a, b in pairwise([(0,), *events])):
        return None
    ends, users = {}, {}
    for train, operations in enumerate(problem.trains):
        own = [place for place, event in enumerate(events) if event[1] == train]
        if not own or events[own[0]][2] != 0 or events[own[-1]][2] != len(operations) - 1:
            return None
        for place, end in zip(own, [*own[1:], None], strict=True):
            time, it = events[place][0], operations[events[place][2]]
            if time < it.earliest or (it.latest is not None and time > it.latest):
                return None
            if end is not None:
                spare = events[end][0] - time - it.duration
                if events[end][2] not in it.successors or spare < 0 or (spare and not it.may_wait):
                    return None
            ends[place] = end
            for name, release in it.uses:
                users.setdefault(name, []).append((place, train, release))
    for name, uses in users.items():
        order = problem.orders.get(name, ())
        for (a, one, release), (b, other, _) in combinations(sorted(uses), 2):
            if one == other:
                continue
            if ends[a] is None or ends[a] > b or events[b][0] < events[ends[a]][0] + release:
                return None
            if one in order and other in order[: order.index(one)]:
                return None
    starts = {(train, it): (place, time) for place, (time, train, it) in enumerate(events)}
    for first, then, gap in problem.links:
        if first in starts and then in starts:
            a, b = starts[first], starts[then]
            if gap is None or b[0] < a[0] or b[1] < a[1] + gap:
                return None
    charges = [
        weight * (starts[train, it][1] - threshold) + step
        for train, it, threshold, weight, step in problem.costs
        if (train, it) in starts and starts[train, it][1] >= threshold
    ]
    return sum(charges) if problem.objective == "sum" else max(charges, default=0)


def brute_force(problem):
    """The least objective over all routes and all orders of events, or None."""
    found = [
        by_the_letter(problem, events)
        for paths in product(*(_paths(train, 0) for train in problem.trains))
        for order in _distinct_orders(problem, paths)
        if (events := _timed(problem, paths, order))
    ]
    return min((it for it in found if it is not None), default=None)


def _paths(train, first):
    onward = [path for it in train[first].successors for path in _paths(train, it)]
    return [[first, *path] for path in onward or [[]]]


def _distinct_orders(problem, paths):
    """One interleaving for each way of ordering the resources. Nobody enters what is held."""

    def names(train, count):
        return {use[0] for use in problem.trains[train][paths[train][count - 1]].uses if count}

    level = {((0,) * len(paths), frozenset()): ()}
    for _ in range(sum(map(len, paths))):
        longer = {}
        for (counts, before), order in level.items():
            for train, count in enumerate(counts):
                if count == len(paths[train]):
                    continue
                event, wanted = (train, paths[train][count]), names(train, count + 1)
                others = [it for it in range(len(paths)) if it != train]
                is_held = any(wanted & names(it, counts[it]) for it in others)
                is_late = any(it.first == event and it.then in order for it in problem.links)
                if not is_held and not is_late:
                    passed = {
                        (it, event)
                        for it in order
                        if wanted & {use[0] for use in problem.trains[it[0]][it[1]].uses}
                    }
                    moved = (*counts[:train], count + 1, *counts[train + 1 :])
                    longer[moved, before | passed] = (*order, event)
        level = longer
    return level.values()


def _timed(problem, paths, order):
    """The earliest times for this order, or None if they never settle."""
    operation = {it: problem.trains[it[0]][it[1]] for it in order}
    after = {(n, a): (n, b) for n, path in enumerate(paths) for a, b in pairwise(path)}
    arcs = [(a, b, operation[a].duration) for a, b in after.items()]
    arcs += [(b, a, -operation[a].duration) for a, b in after.items() if not operation[a].may_wait]
    arcs += [(a, b, gap or 0) for a, b, gap in problem.links if a in operation and b in operation]
    for a, b in combinations(order, 2):
        wanted = {use[0] for use in operation[b].uses if a[0] != b[0]}
        arcs += [(after[a], b, release) for name, release in operation[a].uses if name in wanted]
    times = {it: operation[it].earliest for it in order}
    for _ in range(len(order) + 1):
        before = dict(times)
        for a, b, gap in arcs:
            times[b] = max(times[b], times[a] + gap)
        if times == before:
            return [(times[it], *it) for it in sorted(order, key=times.get)]
    return None


def busy_line(trains=24, loops=8, late=0):
    """Trains in both directions on a single line: too many to prove anything about."""
    draw, all_operations, costs = random.Random(1), [], []
    for number in range(trains):
        start, pace = 200 * number + draw.randrange(150), draw.choice([60, 90, 150])
        operations = [Operation(0, [1, 2])]
        for place in range(loops)[:: 1 if number % 2 else -1]:
            onward, line = len(operations) + 2, f"line {place + number % 2}"
            earliest = start + late * (number == 3)
            operations += [Operation(20, [onward], [Use(f"{place}{it}")], earliest) for it in "ab"]
            operations.append(Operation(pace, [onward + 1, onward + 2], [Use(line)]))
        operations[-1] = operations[-1]._replace(successors=[len(operations)])
        all_operations.append([*operations, Operation(0)])
        costs.append(Cost(number, len(operations), start + loops * (pace + 20), 1))
    return Problem(all_operations, costs)
