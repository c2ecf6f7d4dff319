"""Tests a condition on the lengths of clauses without spelling out a formula that is held as arrays."""

from __future__ import annotations

from gadgetry.dsl import syntax as s
from gadgetry.dsl.formulas import Formula
from gadgetry.dsl.values import Fields, Set


def with_stand_in(where: s.Expr, fields: Fields) -> Fields:
    """Fields on which `where` has the same value. For `all(size(c) <= 2 for c in F.clauses)` and the like,
    F becomes a formula with one clause of each length that it has."""
    match where:
        case s.Call(
            name="all",
            args=(
                s.Comprehension(
                    element=s.Compare(operands=(s.Call(name="size", args=(s.Name(id=measured),)), s.Const())),
                    loops=(
                        s.For(s.Name(id=each), s.Attr(obj=s.Name(id=name), name="clauses" | "terms"), ()),
                    ),
                ),
            ),
        ) if measured == each and isinstance(F := fields.get(name), Formula) and "groups" not in vars(F):
            return {**fields, name: type(F)(Set([1]), tuple(((1, True),) * width for width in F.widths()))}
    return fields
