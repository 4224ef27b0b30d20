#!/usr/bin/env python3
"""Times calls of the Python package. `cargo bench -- python` puts the library's own times beside them."""
import json
import statistics
import time
from collections.abc import Callable

import sdsq


def median(call: Callable[[], object], rounds: int) -> float:
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main() -> None:
    rows = [[2, 0, 0], [2, -2, 1], [-2, 3, 2]]
    large = [sdsq.find(1000, seed=seed).square for seed in range(21)]
    times = {
        "find": median(lambda: sdsq.find(3, threads=1), 501),
        "check": median(lambda: sdsq.check(rows), 501),
        "numpy": median(lambda: (square := large.pop()) is not None and square.to_numpy(), len(large)),
    }
    print(json.dumps(times))


if __name__ == "__main__":
    main()
