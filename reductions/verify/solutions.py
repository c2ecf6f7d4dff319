"""The certificates of an instance, found from its problem's certifier alone.

Where there are few candidates they are listed once, and a set of them is a bit mask. Each `require` has its
own mask, kept under the values of just the fields that it reads: `size(S) >= k` is evaluated once for all
graphs on the same vertices, and the condition on edges once for all k. Larger spaces go to a SAT or LP solver.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Protocol

from gadgetry.dsl.problems import Problem
from gadgetry.dsl.runtime import running
from gadgetry.dsl.syntax import Expr, Type
from gadgetry.dsl.values import Fields, Map, Set, Value
from gadgetry.reductions.verify.conditions import conjuncts, domains

MOST_LISTED = 1024  # candidates
MOST_TAKEN = 128  # certificates taken from a list; past it, a sample of `LISTED_SAMPLE`
LISTED_SAMPLE = 32
SEARCHED_SAMPLE = 12
_MOST_KEPT = 4000  # entries in one cache, which is emptied when it is full


class Solutions(Protocol):
    """The certificates of one instance."""

    @property
    def exist(self) -> bool: ...

    def some(self) -> tuple[Sequence[Fields], bool]:
        """All of them, or a sample with the extremes; and whether it is all."""
        ...

    def include(self, certificate: Fields) -> bool: ...


class _Space:
    """Every well-typed certificate, the lightest first."""

    def __init__(self, names: Sequence[str], candidates: Iterator[tuple[Value, ...]]) -> None:
        self.names = names
        self.candidates = sorted(candidates, key=_weight)
        self.certificates = [dict(zip(names, values, strict=True)) for values in self.candidates]
        self.place = {values: i for i, values in enumerate(self.candidates)}
        self.maps = [name for first in self.certificates[:1] for name in names if type(first[name]) is Map]


@dataclass(slots=True)
class _Listed:
    problem: Problem
    fields: Fields
    space: _Space
    mask: int
    seed: int

    @property
    def exist(self) -> bool:
        return self.mask != 0

    def some(self) -> tuple[Sequence[Fields], bool]:
        places = _bits(self.mask)
        if not (complete := len(places) <= MOST_TAKEN):
            middle = Random(self.seed).sample(places[2:-2], LISTED_SAMPLE - 4)
            places = [*places[:2], *places[-2:], *middle]
        return [self.space.certificates[i] for i in places], complete

    def include(self, certificate: Fields) -> bool:
        place = self.space.place.get(tuple(map(certificate.get, self.space.names)))
        if place is not None and self.mask >> place & 1:
            for name in self.space.maps:  # to a dictionary 1 is true, but not to the certifier
                if _types(certificate[name]) != _types(self.space.certificates[place][name]):
                    break
            else:
                return True
        return self.problem.accepts(self.fields, certificate)


@dataclass(slots=True)
class _Searched:
    problem: Problem
    fields: Fields
    certificates: Sequence[Fields]
    complete: bool

    @property
    def exist(self) -> bool:
        return bool(self.certificates)

    def some(self) -> tuple[Sequence[Fields], bool]:
        return self.certificates, self.complete

    def include(self, certificate: Fields) -> bool:
        return self.problem.accepts(self.fields, certificate)


class Finder:
    """Finds the solutions of one problem's instances. What it finds depends on the instance and seed only."""

    def __init__(self, problem: Problem, seed: int = 0) -> None:
        self.problem, self.seed = problem, seed
        self._finds = [field.name for field in problem.finds]
        self._requires = [(expr, self._givens([expr])) for expr in conjuncts(problem.decl.requires)]
        shaping = [expr for field in problem.finds for expr in domains(field.type)]
        self._shaping = self._givens(shaping)
        self._dependent = any(problem.reads(expr) & set(self._finds) for expr in shaping)
        self._by_fields: dict[Value, _Space | None] = {}
        self._by_domains: dict[Value, _Space | None] = {}
        self._masks: dict[Value, list[int]] = {}  # the candidates evaluated, and those that met the require

    def _givens(self, expressions: Sequence[Expr]) -> list[str]:
        return sorted({name for expr in expressions for name in self.problem.reads(expr)} - set(self._finds))

    def solutions(self, fields: Fields, deadline: float, *, several: bool = True) -> Solutions:
        """Raises OutOfTime. Without `several`, one certificate may stand for all."""
        if space := self._space(fields):
            return _Listed(self.problem, fields, space, self._mask(fields, space), self.seed)
        from gadgetry.solvers.encode.search import find_certificates  # small instances never need it

        limit = SEARCHED_SAMPLE if several else 1
        found = find_certificates(self.problem, fields, limit=limit, rng=Random(self.seed), deadline=deadline)
        return _Searched(self.problem, fields, found.certificates, found.complete)

    def _space(self, fields: Fields) -> _Space | None:
        key = tuple(map(fields.__getitem__, self._shaping))
        try:
            return self._by_fields[key]
        except KeyError:
            if self._dependent:
                return None
        shape = tuple(_domains(self.problem.resolve(field, fields)) for field in self.problem.finds)
        if shape not in self._by_domains:
            if len(self._by_domains) > 100:
                for cache in self._by_domains, self._by_fields, self._masks:
                    cache.clear()
            from gadgetry.solvers.encode.certificates import all_certificates, count_space

            count = count_space(self.problem, fields)
            few = count is not None and count <= MOST_LISTED
            self._by_domains[shape] = (
                _Space(self._finds, all_certificates(self.problem, fields)) if few else None
            )
        if len(self._by_fields) > _MOST_KEPT:
            self._by_fields.clear()
        space = self._by_fields[key] = self._by_domains[shape]
        return space

    def _mask(self, fields: Fields, space: _Space) -> int:
        if len(self._masks) > _MOST_KEPT:
            self._masks.clear()
        alive = (1 << len(space.candidates)) - 1
        for expr, reads in self._requires:
            entry = self._masks.setdefault((expr, space, *map(fields.__getitem__, reads)), [0, 0])
            # As in the certifier, a `require` never sees a candidate that an earlier one refused.
            if waiting := alive & ~entry[0]:
                test, candidates = self._test(expr, fields), space.candidates
                with running(fields):
                    entry[1] |= sum([1 << i for i in _bits(waiting) if test(*candidates[i])])
                entry[0] |= waiting
            alive &= entry[1]
        return alive

    def _test(self, expr: Expr, fields: Fields) -> Callable[..., Value]:
        context = self.problem.context(fields)
        return partial(self.problem.function(expr, [*context, *self._finds]), *context.values())


def _domains(resolved: Type) -> tuple[Value, ...]:
    return tuple(getattr(domain, "value", None) for domain in domains(resolved))


def _types(entries: Map) -> set[type]:
    return set(map(type, entries.values()))


def _bits(mask: int) -> list[int]:
    return [i for i, digit in enumerate(reversed(bin(mask))) if digit == "1"]


def _weight(values: tuple[Value, ...]) -> int:
    """Members of sets and true entries of maps, so that the ends of a sorted list are the extremes."""
    sets = sum(len(value) for value in values if isinstance(value, Set))
    return sets + sum(x is True for value in values if isinstance(value, Map) for x in value.values())
