"""Why counting distinct items exactly needs n bits (Alon, Matias and Szegedy, 1996), as a protocol that runs.

Alice streams the positions of her ones through a counter and sends its memory. For each position, Bob
restores the counter and adds that position: the count stays the same just when her bit was 1. An exact
counter gives him all n bits, so its memory takes 2ⁿ values. From s bits he gets a random x right with
probability at most 2^(s−n).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from gadgetry.solvers.registry import solver
from gadgetry.solvers.streams.distinct import FlajoletMartin
from gadgetry.solvers.streams.sizing import option
from gadgetry.solvers.task import Outcome, Task

# Resumes a counter from its memory (empty at the start) and feeds it items; gives its memory and its count.
Resume: TypeAlias = Callable[[bytes, Sequence[int]], tuple[bytes, int]]


def bob(task: Task, message: bytes, n: int, resume: Resume) -> tuple[int, ...]:
    """His guess at Alice's n bits, from her message alone."""
    _, before = resume(message, [])
    guess = []
    for position in range(n):
        task.check_time()
        guess.append(int(resume(message, [position])[1] == before))
    return tuple(guess)


def _play(task: Task, resume: Resume) -> Outcome:
    x = task.fields["x"]
    message, _ = resume(b"", [position for position, bit in enumerate(x) if bit])
    guess = bob(task, message, len(x), resume)
    right = sum(ours == hers for ours, hers in zip(guess, x, strict=True))
    return Outcome("yes", {"y": guess}, right, counters={"bytes": len(message)})


@solver(
    "bob-exact",
    problems="RecoverBits",
    kind="exact",
    guarantee="Bob recovers all n bits from the memory of an exact counter",
    counters=("bytes",),
    rank=25,
)
def bob_exact(task: Task) -> Outcome:
    """The counter has a bit for each possible item, which the argument shows to be the least."""
    size = -(-len(task.fields["x"]) // 8)

    def resume(memory: bytes, items: Sequence[int]) -> tuple[bytes, int]:
        seen = int.from_bytes(memory)
        for item in items:
            seen |= 1 << item
        return seen.to_bytes(size), seen.bit_count()

    return _play(task, resume)


@solver(
    "bob-sketch",
    problems="RecoverBits",
    kind="monte-carlo",
    guarantee="from a sketch of s bits, Bob recovers n random bits with probability ≤ 2^(s−n)",
    counters=("bytes",),
    options={"bitmaps": 2},
    rank=10,
)
def bob_sketch(task: Task) -> Outcome:
    """The counter is a Flajolet–Martin sketch, whose hash function the two agreed on beforehand."""
    sketch = FlajoletMartin(option(task, "bitmaps", 1), 1, task.rng())

    def resume(memory: bytes, items: Sequence[int]) -> tuple[bytes, int]:
        sketch.table[0] = np.frombuffer(memory, np.uint32) if memory else 0
        sketch.add(np.array(items, np.uint64))
        return sketch.table.tobytes(), sketch.estimate()

    return _play(task, resume)
