"""One run's record: a row of the store, the CSV and the JSON."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

from gadgetry.solvers.result import Basis
from gadgetry.solvers.task import Answer, Status

Ending: TypeAlias = Literal["solved", "unknown", "timeout", "memory", "crash", "refused", "miss", "wrong"]


class Row(NamedTuple):
    """A tuple, which is copied, sent and stored several times faster than a dataclass."""

    instance: str
    problem: str
    solver: str
    setting: str = ""  # the swept options and fields, as in "eps=0.1"
    repeat: int = 0
    seed: int = 0
    # A miss is a wrong answer that came with an error bound. A refusal is an instance that it cannot take.
    outcome: Ending = "unknown"
    answer: Answer = "unknown"
    status: Status | None = None
    value: float | None = None
    exact: str | None = None  # the value in full, unless it is a float
    low: float | None = None  # the interval that the solver stated
    high: float | None = None
    basis: Basis = "none"
    checked: bool = False
    error_bound: float | None = None
    oracle: str | None = None  # the solver that it was held against
    error: float | None = None  # its distance from the oracle's value or table, relative to their size
    seconds: float | None = None
    bytes: float | None = None  # a sketch's memory
    counters: Mapping[str, float] = {}
    size: int | None = None  # the instance's items
    series: str = ""  # the instances that differ only in `parameter`
    parameter: str | None = None
    x: float | None = None  # the parameter's value
    note: str = ""

    @property
    def contender(self) -> str:
        return f"{self.solver} {self.setting}".rstrip()

    def to_json(self) -> dict[str, Any]:
        return self._asdict()


COLUMNS = Row._fields
