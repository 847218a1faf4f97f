"""One model fitted to many tables: together as array operations, over cores or a cluster."""

from collections.abc import Callable, Iterable, Sequence
from math import nan
from typing import Any

import numpy as np

from lifetick.data.records import Records, numbered
from lifetick.errors import FitError
from lifetick.estimation.lattice_starts import lattice_starts
from lifetick.estimation.likelihood import Likelihood
from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.problem import Problem
from lifetick.estimation.solution import Optimum, Solution
from lifetick.estimation.solve import attempt
from lifetick.laws.combinators.composite import Composite
from lifetick.laws.core.family import inner_laws
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import Floats, quiet
from lifetick.numerics.optimize.newton import maximise

_MOST_SHARED_STARTS = 3  # a family with more has many modes, and each table needs its own search
_FIRM = 10.0  # a curvature that gives a standard error of about 30%
_TOGETHER = 1000  # tables in one task, if they share their starts
_APART = 10  # tables in one task, if each needs its own search
_TASKS_WORTH_WORKERS = 12  # starting processes costs about as much as this many tasks

Progress = Callable[..., Iterable[Any]]


@quiet
def solve_each(
    tables: Sequence[Records],
    together: Problem,
    model: Law,
    jobs: int | None,
    cluster: str | None,
    progress: Progress,
) -> list[Solution]:
    """Fit one model to each table. `together` is all of them as one, and gives shared starts."""
    space = ParameterSpace(model)
    # Components would need sorting table by table, so those laws are fitted one at a time too.
    plain = space.keys and not space.integer_keys and not _is_composite(model)
    starts = together.starts(space)[0] if plain and together.records.failures else np.empty((0, 0))
    if len(starts) > _MOST_SHARED_STARTS:
        starts = starts[:0]
    # Tables of like size go together, so that little is padding.
    order = np.argsort([table.size for table in tables], kind="stable").tolist()
    size = _TOGETHER if len(starts) else _APART
    by_size = [tables[i] for i in order]
    tasks = [(model, by_size[i : i + size], starts) for i in range(0, len(order), size)]
    batches = _on_cluster(tasks, cluster) if cluster else _on_cores(tasks, jobs)
    solutions = [one for _, batch in zip(progress(tasks), batches, strict=True) for one in batch]
    return [solutions[i] for i in np.argsort(order).tolist()]


def _is_composite(law: Law) -> bool:
    return isinstance(law, Composite) or any(_is_composite(part) for _, part in inner_laws(law))


def _on_cores(tasks: list[tuple[Any, ...]], jobs: int | None) -> Iterable[list[Solution]]:
    if jobs == 1 or (jobs is None and len(tasks) < _TASKS_WORTH_WORKERS):
        return (_solve_batch(*task) for task in tasks)
    from joblib import Parallel, delayed

    try:
        run = Parallel(n_jobs=jobs or -1, return_as="generator")
    except ValueError:  # the user's own back end hands over its results only at the end
        run = Parallel(n_jobs=jobs or -1)
    batches: Iterable[list[Solution]] = run(delayed(_solve_batch)(*task) for task in tasks)
    return batches


def _on_cluster(tasks: list[tuple[Any, ...]], address: str) -> Iterable[list[Solution]]:
    try:
        from distributed import Client

        client = Client(address, timeout=10, set_as_default=False)
    except ImportError:
        raise FitError("A cluster needs Dask. Install lifetick with its `dask` extra.") from None
    except (OSError, ValueError) as error:
        raise FitError(f"No Dask cluster answers at {address!r} ({error}). Check it.") from None
    with client:
        # The tables travel inside the tasks, so the scheduler can redo those of a lost worker.
        for future in [client.submit(_solve_batch, *task, pure=False) for task in tasks]:
            yield future.result()


@quiet
def _solve_batch(model: Law, tables: list[Records], starts: Floats) -> list[Solution]:
    """Fit one model to a batch of tables.

    All the tables advance together. One that finds no clear maximum gets its own search.
    """
    space = ParameterSpace(model)
    no_integers = np.empty(0)
    if len(starts) == 0:
        return [attempt(Problem(table), model) for table in tables]
    records = numbered(tables)
    loglik = space.objective(Likelihood(records))
    every = lattice_starts(space, records, starts)
    each = len(starts)
    results = maximise(lambda x, runs: loglik(x, runs // each), every, iterations=30)
    best = results.value.reshape(len(tables), -1).argmax(axis=1)
    results = results.select(np.arange(len(tables)) * each + best)
    # Only a soft peak could be a ridge in disguise, and to confirm them all would be slow.
    soft = np.flatnonzero(results.interior & (results.curvature[:, 0] < _FIRM))
    if soft.size:
        again = maximise(lambda x, runs: loglik(x, soft[runs]), results.x[soft], confirm=True)
        for field, confirmed in zip(results, again, strict=True):
            field[soft] = confirmed
    solutions = []
    errors = {key: error.tolist() for key, error in space.standard_errors(results).items()}
    estimated = list(space.estimated(space.law(starts[0]), {}))
    unknown = [nan] * len(tables)
    for row, (table, clear) in enumerate(zip(tables, results.interior.tolist(), strict=True)):
        if not clear:
            solutions.append(attempt(Problem(table), model))
            continue
        peak = results.select(row)
        law = space.law(peak.x)
        at = Optimum(peak, no_integers)
        value = float(peak.value)
        stderr = {key: errors.get(key, unknown)[row] for key in estimated}
        solutions.append(Solution(space, table, "mle", law, value, "converged", (), at, stderr))
    return solutions
