"""One subsystem under any law, played out event by event. It shares no code with the package."""

import numpy as np


def simulated(problem, choice, rng):
    """For each mission whether it was survived; or for each long spell, the share that was up."""
    (s,) = problem.subsystems
    units = [part for part in s.parts for _ in range(choice["units"][part.name])]
    long_run = problem.measure == "availability"
    trials, time = (40, 20_000) if long_run else (8000, problem.mission_time)
    crew = choice.get("repairmen", 0)
    return np.array([_play(s, units, crew, time, long_run, rng) for _ in range(trials)])


def _play(s, units, crew, time, long_run, rng):
    k, standby = s.k or 1, s.redundancy in ("cold", "warm")
    up, queue, clock, uptime = list(units), [], 0.0, 0.0
    while True:
        works = sum(u.capacity for u in up) >= s.demand if s.demand else len(up) >= k
        if not (works or long_run):
            return 0.0
        events = [(unit.repair_rate, "mend", n) for n, unit in enumerate(queue[:crew])]
        for n, unit in enumerate(up):
            rate = unit.failure_rate * (1 - (unit.common_cause or 0)) * (unit.duty or 1)
            rate *= (k / len(up)) ** (s.load_exponent or 0)
            waiting = standby and n >= k
            events.append(((unit.standby_failure_rate or 0) if waiting else rate, "fail", n))
        events += [(p.failure_rate * (p.common_cause or 0), "shock", p) for p in s.parts]
        rates = [event[0] for event in events]
        wait = rng.expovariate(sum(rates))
        uptime, clock = uptime + works * min(wait, time - clock), clock + wait
        if clock >= time:
            return uptime / time
        _, kind, which = rng.choices(events, rates)[0]
        if kind == "mend":
            up.append(queue.pop(which))
        elif kind == "shock":
            up = [unit for unit in up if unit is not which]
        elif standby and which < k < len(up) and rng.random() > (s.switch_reliability or 1):
            return 0.0
        else:
            queue.append(up.pop(which))
