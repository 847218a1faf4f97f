"""Reading a large CSV, beside a bare DuckDB group-by of the same file.

    python benchmarks/reading.py [MILLIONS_OF_ROWS ...]

Each read runs in a process of its own, so that its peak memory is its own. Times leave out the
imports. The files go in the temporary folder (about 15 bytes a row) and are then removed.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import duckdb
import numpy as np

import lifetick as lt

ROUNDS = 5
MEASURE = """
import resource, sys, time
import duckdb
{imports}
path, wall, cpu = sys.argv[1], time.perf_counter(), time.process_time()
units = {units}
wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
try:  # on Linux, getrusage would count the parent's peak too
    peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 2**10
except OSError:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
print(units, wall, cpu, peak)
"""
READERS = {
    "DuckDB": MEASURE.format(
        imports="duckdb.execute('SET enable_progress_bar = false')",
        units="sum(row[2] for row in duckdb.execute("
        "f\"SELECT cycles, failed, count(*) FROM '{path}' GROUP BY ALL\").fetchall())",
    ),
    "lifetick": MEASURE.format(imports="import lifetick", units="lifetick.read(path).units"),
}


def write_fleet(path, rows, more_columns="", serial="i"):
    """Weibull lives, each watched up to a random age."""
    life = "ceil(300 * pow(-ln((hash(i) % 1000003 + 1) / 1000004), 1 / 1.7))::INT"
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute(
            f"COPY (SELECT {serial} AS serial, least(life, seen) AS cycles, "
            f"(life <= seen)::INT AS failed {more_columns} FROM (SELECT i, {life} AS life, "
            f"(hash(-i) % 600 + 1)::INT AS seen FROM range({rows}) t(i))) TO '{path}'"
        )


def measure(script, path):
    run = subprocess.run([sys.executable, "-c", script, path], capture_output=True, check=True)
    return np.array(run.stdout.split(), dtype=float)


def large_file(path, rows, **columns):
    write_fleet(path, rows, **columns)
    rounds = ROUNDS if rows > 2e7 else 4 * ROUNDS  # a short time is more easily disturbed
    runs = np.array([[measure(script, path) for script in READERS.values()] for _ in range(rounds)])
    assert (runs[..., 0] == rows).all()
    (wall, cpu), peak = runs[..., 1:3].min(axis=0).T, runs[..., 3].max(axis=0)
    print(f"{rows:,} rows, {path.stat().st_size / 2**20:,.0f} MiB, best of {rounds}")
    for figures in zip(READERS, wall, cpu, peak, strict=True):
        print("  {:9} {:6.2f} s, {:6.2f} s of CPU, peak {:4.0f} MiB".format(*figures))
    print(f"  ratio     {wall[1] / wall[0]:6.2f}    {cpu[1] / cpu[0]:6.2f}    (target: 1.15)")


def event_log(path, rows=10_000_000, units=200_000):
    """Work orders in no order, for four parts of each unit, beside DuckDB's own window query."""
    register = path.with_name("assets.csv")
    hours = f"(i // {units} * 700 + hash(i) % 700 + 1)::INT"
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute(
            f"COPY (SELECT 'LD-' || i % {units} AS asset, {hours} AS meter, "
            f"timestamp '2015-01-01' + to_minutes({hours}::BIGINT * 131) AS date, "
            "if(hash(-i) % 3 = 0, 'Preventive', 'Failure') AS type, "
            f"'part ' || hash(i + 1) % 4 AS part FROM range({rows}) t(i) "
            f"ORDER BY hash(i + 2)) TO '{path}'"
        )
        connection.execute(
            f"COPY (SELECT 'LD-' || i AS asset, date '2014-12-31' AS installed, "
            f"{rows // units * 700 + 9} AS meter FROM range({units}) t(i)) TO '{register}'"
        )
    window = (
        "SELECT part, type, life, count(*) FROM (SELECT part, type, meter - lag(meter) OVER "
        "(PARTITION BY asset, part ORDER BY meter) AS life FROM '{path}') GROUP BY ALL"
    )
    bare = f'len(duckdb.execute(f"{window}").fetchall())'
    groups = "sum(data.units for data in lifetick.read_groups(path, 'part', {}).values())"
    options = {
        "by meter": f"time='meter', register={str(register)!r}",
        "by date": f"time='date', as_of='2023-10-01', register={str(register)!r}",
    }
    scripts = {
        "DuckDB": MEASURE.format(
            imports="duckdb.execute('SET enable_progress_bar = false')", units=bare
        )
    }
    for name, given in options.items():
        scripts[name] = MEASURE.format(imports="import lifetick", units=groups.format(given))
    size = path.stat().st_size / 2**20
    print(f"A log of {rows:,} events, {size:,.0f} MiB (target: a peak below 1,024 MiB)")
    for name, script in scripts.items():
        _, wall, cpu, peak = measure(script, path)
        print(f"  {name:9} {wall:6.2f} s, {cpu:6.2f} s of CPU, peak {peak:4.0f} MiB")


def wide_file(path):
    cells = np.random.default_rng(0).integers(100, 1000, (5000, 2000))
    cells[:, 1] %= 2
    header = ",".join(["cycles", "failed", *(f"x{i}" for i in range(1998))])
    np.savetxt(path, cells, "%d", ",", header=header, comments="")
    bare, ours = best(*((script, path) for script in READERS.values()))
    print(f"5,000 rows by 2,000 columns: {ours:.2f} s, {ours / bare:.2f} times DuckDB (target: 2)")


def other_encodings(path):
    write_fleet(path, 5_000_000, ", 'Orléans' AS site")
    twins = {name: path.with_suffix(f".{name}.csv") for name in ("cp1252", "utf-16")}
    for encoding, twin in twins.items():
        twin.write_text(path.read_text("utf-8"), encoding)
    plain, *others = best(*((READERS["lifetick"], each) for each in (path, *twins.values())))
    for encoding, wall in zip(twins, others, strict=True):
        print(f"5,000,000 rows in {encoding}: {wall / plain:.2f} times UTF-8 (target: 3)")


def best(*jobs):
    return np.min([[measure(*job)[1] for job in jobs] for _ in range(ROUNDS)], axis=0)


def many_groups(path):
    write_fleet(path, 1_000_000, ", 'lot ' || i // 100 AS lot")
    start = time.perf_counter()
    groups = lt.read_groups(path, "lot")
    print(
        f"{len(groups):,} groups of 100 units read and split in {time.perf_counter() - start:.2f} s"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for millions in sys.argv[1:] or (10, 100):
            large_file(Path(folder, "fleet.csv"), int(float(millions) * 1e6))
        print("With a column of text, rows must be searched for the labels of totals:")
        large_file(Path(folder, "fleet.csv"), 10_000_000, more_columns=", 'north' AS site")
        print("With serial numbers in no order, the file is also searched for any that repeat:")
        large_file(Path(folder, "fleet.csv"), 10_000_000, serial="i * 7654321 % 10000019")
        event_log(Path(folder, "orders.csv"))
        wide_file(Path(folder, "wide.csv"))
        other_encodings(Path(folder, "sites.csv"))
        many_groups(Path(folder, "lots.csv"))
