"""Named instances of problems."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from gadgetry.dsl.errors import Span
from gadgetry.dsl.values import Fields, Number

if TYPE_CHECKING:
    from gadgetry.dsl.problems import Problem


class Goal(NamedTuple):
    """`minimize k` or `maximize k`: the field whose best value with a yes is wanted."""

    direction: Literal["minimize", "maximize"]
    field: str


@dataclass(frozen=True)
class Instance:
    """Values for a problem's fields. `str` gives its .prob text."""

    name: str
    problem: Problem
    fields: Fields
    goal: Goal | None = None
    expect: str | Number | None = None  # "yes", "no", "unbounded" or a value
    span: Span | None = None

    def __str__(self) -> str:
        from gadgetry.dsl.printer import show_instance

        return show_instance(self)
