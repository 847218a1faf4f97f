"""Timing for the benchmarks: rivals take turns, so that a busy moment hurts both alike."""

import time
import warnings


def fastest(*jobs, rounds=5, seconds=0.2):
    """The least time of each job, and its result. In a round, each repeats for `seconds`."""
    times, results = [float("inf")] * len(jobs), [None] * len(jobs)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for _ in range(rounds):
            for i, job in enumerate(jobs):
                until = time.perf_counter() + seconds
                while (start := time.perf_counter()) < until:
                    results[i] = job()
                    times[i] = min(times[i], time.perf_counter() - start)
    return times, results
