"""What is known of a value's size: the abstract values on which a reduction's text is run."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import count
from typing import NamedTuple, TypeAlias

from gadgetry.reductions.sizes.bounds import ONE, SOME_SIZE, SOME_VALUE, ZERO, Bound, Symbol, variable

_fresh = count()


class Num(NamedTuple):
    """A number between -down and up."""

    up: Bound
    down: Bound = ZERO


class Many(NamedTuple):
    """A list or set, or a map by its keys. `total(f)` bounds the sum of f over its items."""

    total: Callable[[Callable[[Extent], Bound]], Bound]
    item: Extent  # true of every item
    value: Extent = None  # true of every value of a map
    is_map: bool = False


class Parts(NamedTuple):
    """A tuple, or a list that is written out."""

    parts: tuple[Extent, ...]


class Built(NamedTuple):
    """A graph, formula or other structure; or a reduction's `a` or `b`, whose kind is "record"."""

    kind: str
    members: Mapping[str, Extent]


class Vertex(NamedTuple):
    """A vertex met in a loop over a graph's vertices, whose degrees add up to twice its edges."""

    graph: object
    degree: Bound


Extent: TypeAlias = "Num | Many | Parts | Built | Vertex | None"  # None: nothing is known

BIT = Num(ONE)


def alike(size: Bound, item: Extent = None) -> Many:
    """That many items, all of one extent."""
    return Many(lambda f: size * f(item), item)


def uneven(size: Bound, total: Bound, item: Callable[[Bound], Extent]) -> Many:
    """That many items, each made from its share of `total`: clauses, from the number of literals."""

    def summed(f: Callable[[Extent], Bound]) -> Bound:
        share = Symbol(f"share {next(_fresh)}")
        return f(item(variable(share))).summed(share, size, total)

    return Many(summed, item(total.loosened()))


def many(extent: Extent) -> Many:
    match extent:
        case Many():
            return extent
        case Parts(parts):
            return Many(lambda f: sum(map(f, parts), ZERO), either(parts))
        case Built("matrix", members):
            return many(members["rows"])
    return alike(SOME_SIZE)


def size(extent: Extent) -> Bound:
    return many(extent).total(lambda item: ONE)


def members(extent: Extent) -> Bound:
    """The sum of the sizes of its items."""
    return many(extent).total(size)


def number(extent: Extent) -> Num:
    return extent if isinstance(extent, Num) else Num(SOME_VALUE, SOME_VALUE)


def part(extent: Extent, i: int) -> Extent:
    if isinstance(extent, Parts) and -len(extent.parts) <= i < len(extent.parts):
        return extent.parts[i]
    return many(extent).item


def some_of(extent: Extent) -> Many:
    """Any part of a collection."""
    whole = many(extent)
    return whole._replace(total=lambda f: whole.total(f).loosened())


def joined(first: Extent, second: Extent) -> Many:
    """The items of both."""
    a, b = many(first), many(second)
    return Many(lambda f: a.total(f) + b.total(f), *_common(a, b))


def either(extents: Sequence[Extent]) -> Extent:
    """What is true of each of them."""
    return reduce(_either, extents) if extents else None


def _common(a: Many, b: Many) -> tuple[Extent, Extent, bool]:
    return _either(a.item, b.item), _either(a.value, b.value), a.is_map or b.is_map


def _either(first: Extent, second: Extent) -> Extent:
    match first, second:
        case Num(up, down), Num(other_up, other_down):
            return Num(up | other_up, down | other_down)
        case Parts(parts), Parts(others) if len(parts) == len(others):
            return Parts(tuple(map(_either, parts, others)))
        case Many() | Parts(), Many() | Parts():
            a, b = many(first), many(second)
            if a.is_map == b.is_map:
                return Many(lambda f: a.total(f) | b.total(f), *_common(a, b))
        case Built(kind, own), Built(other, others) if kind == other:
            return Built(kind, {name: _either(own[name], others[name]) for name in own})
    return None


def scaled(extent: Extent, times: Bound) -> Many:
    """Each item, repeated."""
    whole = many(extent)
    return Many(lambda f: times * whole.total(f), whole.item)
