"""Seeded random projects with every feature, and others that only tests need."""

import random

from harness.projects import layered, modes

# Ephremidis (1986) prints the costs at 48, 50, 51, 52, 71 and 72 days.
PRINTED_COSTS = {72: 7010, 71: 7025, 52: 7460, 51: 7490, 50: 7520, 48: 7665}


def after(name, kind, lag=0):
    return {"id": name, "type": kind, "lag": lag}


def tangled(seed, size=None, kinds=("linear",), unit=1, price=None):
    """A small project with every link type, negative lags, zero durations and free shortening."""
    rng = random.Random(seed)
    price = price or (lambda rng: rng.choice([0, rng.randint(1, 9), rng.randint(1, 9000) / 100]))
    types = rng.choice([["FS"], ["FS", "SS", "FF", "SF"], ["SS", "FF"], ["FS", "FS", "SS", "FF"]])
    activities, links = [], []
    for index in range(size or rng.randint(1, 8)):
        normal, kind = rng.choice([0, *range(2, 9)]), rng.choice(kinds)
        entry = {"id": f"a{index}"}
        if kind == "linear" or not normal:
            crash, cost = rng.randint(0, normal), price(rng)
            entry |= {"normal_duration": normal * unit, "crash_duration": crash * unit}
            form = rng.choice([{"cost_slope": price(rng)}, {"crash_cost": cost + price(rng)}])
            entry |= {"normal_cost": cost, **{key: round(value, 2) for key, value in form.items()}}
        elif kind == "modes":
            count = rng.randint(1, 3)
            entry["modes"] = modes(*((rng.randint(0, 9) * unit, price(rng)) for _ in range(count)))
        else:
            durations = sorted(rng.sample(range(normal + 1), 3), reverse=True)
            slopes = sorted([price(rng), price(rng)], reverse=kind == "concave")
            costs = [price(rng)]
            for long, short, slope in zip(durations, durations[1:], slopes, strict=False):
                costs.append(round(costs[-1] + slope * (long - short), 2))
            entry["cost_points"] = modes(*zip((d * unit for d in durations), costs, strict=True))
        activities.append(entry)
        for _ in range(rng.randint(0, 3) if index else 0):
            lag = rng.choice([0, 0, rng.randint(-4, 4)]) * unit
            ends = {
                "predecessor": f"a{rng.randrange(max(index - 3, 0), index)}",
                "successor": f"a{index}",
            }
            links.append({**ends, "type": rng.choice(types), "lag": lag})
    rng.shuffle(activities)
    return {"indirect_cost_per_period": price(rng), "activities": activities, "links": links}


def with_terms(project, seed, unit=1):
    """Adds milestones, which may be impossible, and a deadline."""
    rng = random.Random(f"terms {seed}")
    for entry in project["activities"]:
        if rng.random() < 0.15:
            entry["not_before"] = rng.randint(0, 10) * unit
        if rng.random() < 0.15:
            entry["finish_by"] = rng.randint(3, 18) * unit
    rates = {"penalty_per_period": rng.randint(0, 30), "bonus_per_period": rng.randint(0, 60)}
    return {**project, "deadline": {"due": rng.randint(0, 16) * unit, **rates}}


def slow():
    """Seconds of work in many ranges."""
    return layered(4000, 8)


def endless():
    """Integer programs that no test waits for."""
    return layered(1500, 30, mode_count=5)
