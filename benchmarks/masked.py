"""The time that a masked posterior takes, as records and components grow.

    python benchmarks/masked.py

No peer package has this posterior, so the ratios are to its own time on fewer records. Each time
is CPU time, from the columns to every component's mean, variance and interval.
"""

import time

import numpy as np

import lifetick as lt


def records(components, systems, masked_share):
    rng = np.random.default_rng(components)
    lives = rng.geometric(np.linspace(0.0005, 0.002, components), (systems, components))
    ages = lives.min(axis=1)
    blamed = rng.random(lives.shape) < (1 if components == 2 else 0.3)
    suspects = (lives == ages[:, None]) | (blamed & (rng.random((systems, 1)) < masked_share))
    return ages, ["|".join(f"part {j}" for j in np.flatnonzero(row)) for row in suspects]


def seconds(job, rounds):
    times = []
    for _ in range(rounds):
        start = time.process_time()
        result = job()
        times.append(time.process_time() - start)
    return min(times), result


def summarise(ages, causes):
    post = lt.bayes.masked_series(ages, causes)
    return post, [post.failure_probability(name) for name in post.components]


def main():
    print("Two components, half of the records masked")
    print(f"{'masked':>9}{'seconds':>10}{'records x':>11}{'time x':>8}")
    before = None
    for systems in (200, 2_000, 20_000, 200_000):
        columns = records(2, systems, 0.5)
        spent, (post, _) = seconds(lambda columns=columns: summarise(*columns), rounds=3)
        masked = post.records.masked
        ratios = f"{masked / before[0]:11.1f}{spent / before[1]:8.1f}" if before else ""
        print(f"{masked:9,}{spent:10.4f}{ratios}")
        before = masked, spent
    columns = records(8, 10_000, 0.6)
    spent, (post, estimates) = seconds(lambda: summarise(*columns), rounds=1)
    error = max(e.error / e.var**0.5 for e in estimates)
    print(f"\n8 components, 10,000 records, {len(post.probable_causes())} sets of suspects")
    print(f"{spent:6.2f} s  posterior; sampling error at most {error:.1%} of a standard deviation")
    for model in ("Geometric", "DiscreteWeibull"):
        spent, fit = seconds(lambda m=model: lt.bayes.fit_masked(*columns, m), rounds=1)
        print(f"{spent:6.2f} s  maximum likelihood, {model}: {fit.status}")


if __name__ == "__main__":
    main()
