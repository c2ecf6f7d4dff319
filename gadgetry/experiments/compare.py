"""Comparisons: every contender on every instance, each run isolated, checked and stored."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from functools import partial
from hashlib import blake2b
from pathlib import Path
from typing import Any

from gadgetry.dsl import limits
from gadgetry.dsl.errors import GadgetryError
from gadgetry.dsl.instances import Instance
from gadgetry.experiments.cases import Case, case_of, variants
from gadgetry.experiments.comparison import Comparison
from gadgetry.experiments.contenders import Contender, check_routes, contenders_for, with_options
from gadgetry.experiments.counterexamples import Counterexample, shrunk, unshrunk
from gadgetry.experiments.judging import judged
from gadgetry.experiments.pool import Lost, Workers, run_jobs
from gadgetry.experiments.rows import Row
from gadgetry.experiments.runs import Done, Job, Runner, Scope, Settings
from gadgetry.experiments.seeds import derive
from gadgetry.experiments.store import Store, open_store
from gadgetry.experiments.sweeps import label, number
from gadgetry.solvers.options import check_settings
from gadgetry.solvers.registry import Solver
from gadgetry.solvers.task import Task


def compare(
    instances: Iterable[Instance | Case],
    solvers: Sequence[str | Solver] | None = None,
    *,
    external: Sequence[Solver] = (),
    repeat: int = 1,
    seed: int = 0,
    timeout: float = Settings.timeout,
    memory: float = Settings.memory,
    error: float | None = None,
    options: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Sequence[object]] | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: Workers | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Comparison:
    """Run the solvers (by default, all that apply) `repeat` times on each instance.

    `timeout` (seconds) and `memory` (megabytes) bound each run. `sweep` gives several values to a field of
    the instances or an option of the solvers. With `out`, rows are stored in that folder as they arrive, and
    a run that is stored already is not made again.
    """
    check_settings(seed, timeout, error)
    if repeat < 1 or not memory > 0:
        raise GadgetryError("`repeat` and `memory` must be positive", fix="give positive numbers")
    workers = workers or Workers()
    sweeps = {name: [str(value) for value in values] for name, values in (sweep or {}).items()}
    portable = workers.scheduler is not None
    given = [each if isinstance(each, Case) else case_of(each, portable=portable) for each in instances]
    given = _distinctly_named(given)
    cases = [case for each in given for case in variants(each, sweeps)]
    if not cases:
        raise GadgetryError("there are no instances to compare on", fix="give files, folders or a family")
    problems = list(dict.fromkeys(case.problem for case in cases))
    contenders = contenders_for(solvers, external, problems)
    check_routes(contenders, [reduction for case in given for reduction in case.reductions])
    fields = {name for case in cases for name in case.setting}
    swept_options = {name: values for name, values in sweeps.items() if name not in fields}
    contenders = with_options(contenders, options or {}, swept_options, problems)
    limits.enforce("items", len(cases) * len(contenders) * repeat, "a comparison of {} runs")

    settings = Settings(int(seed), float(timeout), float(memory), error)
    with open_store(None if out is None else Path(out), asdict(settings)) as store:
        session = _Session(store, cases, contenders, settings, repeat, workers)
        reused = session.run(progress)
        rows, references, jobs = session.verdicts()
        wrong = session.counterexamples(jobs)
    if solvers is None:  # those that took no instance were not applicable after all
        active = {row.solver for row in rows if row.outcome != "refused"} | {e.name for e in external}
        rows = [row for row in rows if row.solver in active]
    return Comparison(settings, tuple(rows), tuple(references), tuple(wrong), reused)


class _Session:
    """The oracle goes first on each instance. Where it is a contender too, that run counts as its first."""

    def __init__(
        self,
        store: Store,
        cases: Sequence[Case],
        contenders: Sequence[Contender],
        settings: Settings,
        repeat: int,
        workers: Workers,
    ) -> None:
        self.store, self.cases, self.repeat, self.workers = store, cases, repeat, workers
        self.rows = store.rows()
        scopes = {(case.problem, tuple(case.reductions)): None for case in cases}
        self.scopes = {scope: index for index, scope in enumerate(scopes)}
        self.runner = Runner([Scope(*scope) for scope in scopes], contenders, settings)
        # An edited plug-in, like a changed setting, makes other runs: the stored ones stay, and are not used.
        plugins = [Path(plugin).read_bytes() for plugin in workers.plugins]
        self.context = _short(settings, limits.current, plugins)
        self.identities = [
            _short(c.name, sorted(c.options.items()), [entry.guarantee for entry in c.entries])
            for c in contenders
        ]

    def run(self, progress: Callable[[int, int], None]) -> int:
        """Make the runs that are not stored, and return how many were."""
        references = [self.reference(case) for case in self.cases]
        waiting = [job for job in references if job.key not in self.rows]
        stored, later = len(references) - len(waiting), 0
        for case in self.cases:
            later += sum(job.key not in self.rows for job in self.jobs(case))
        self._make(waiting, lambda done: progress(done, len(waiting) + later))

        jobs = [[job for job in self.jobs(case) if job.contender is not None] for case in self.cases]
        missing = [[job for job in own if job.key not in self.rows] for own in jobs]
        total = len(waiting) + sum(map(len, missing))
        self._make(self._with_truths(references, missing), lambda done: progress(len(waiting) + done, total))
        return stored + sum(map(len, jobs)) - sum(map(len, missing))

    def _with_truths(self, references: Sequence[Job], missing: Sequence[Sequence[Job]]) -> Iterator[Job]:
        for reference, jobs in zip(references, missing, strict=True):
            truth = self.store.attachment(reference.key) if jobs else None
            yield from (job._replace(truth=truth) for job in jobs)

    def _make(self, jobs: Iterable[Job], advance: Callable[[int], None]) -> None:
        with closing(run_jobs(self.runner, jobs, self.workers, isolated=True)) as results:
            for count, (job, done) in enumerate(results, 1):
                if isinstance(done, Lost):
                    done = Done(replace(job.row, outcome=done.reason, note=done.detail))
                if done.table is not None and done.row.outcome == "solved":
                    self.store.attach(job.key, done.table)
                self.store.add(job.key, done.row)
                self.rows[job.key] = done.row
                advance(count)

    def reference(self, case: Case) -> Job:
        return self._job(case, None, 0)

    def jobs(self, case: Case) -> Iterator[Job]:
        """The case's runs. The oracle's run stands in for a contender's, once it is known to be the same."""
        reference = self.reference(case)
        oracle = self.rows[reference.key].solver if reference.key in self.rows else None
        for index, contender in enumerate(self.runner.contenders):
            if contender.serving(case.problem):
                same = contender.name == oracle and not contender.options
                same = same and any(entry.oracle for entry in contender.entries)
                yield reference if same else self._job(case, index, 0)
                yield from (self._job(case, index, repeat) for repeat in range(1, self.repeat))

    def _job(self, case: Case, index: int | None, repeat: int) -> Job:
        contender = Contender("oracle", ()) if index is None else self.runner.contenders[index]
        setting = {**case.setting, **contender.setting}
        series, parameter, x = case.series, case.parameter, case.x
        if parameter is None and setting:
            name, text = list(setting.items())[-1]
            if (value := number(text)) is not None:
                parameter, x = name, float(value)
        seed = derive(self.runner.settings.seed, case.name, repeat)
        row = Row(case.name, case.problem.name, contender.name, label(setting), repeat, seed)
        row = replace(row, series=series, parameter=parameter, x=x)
        identity = "oracle" if index is None else self.identities[index]
        key = f"{self.context}/{case.source.key}/{identity}/{repeat}"
        return Job(key, self.scopes[case.problem, tuple(case.reductions)], case.goal, case.source, index, row)

    def verdicts(self) -> tuple[list[Row], list[Row], list[Job]]:
        """The contenders' rows, the oracles' rows, and the jobs that were wrong."""
        rows, references, wrong, changed = [], [], [], {}
        for case in self.cases:
            reference, jobs = self.reference(case), list(self.jobs(case))
            everyone = [reference, *(job for job in jobs if job.contender is not None)]
            first, *others = (self.rows[job.key] for job in everyone)
            verdicts = judged(Task(case.problem, {}, case.goal), first, others)
            for job, row in zip(everyone, verdicts, strict=True):
                if row != self.rows[job.key]:
                    self.rows[job.key] = changed[job.key] = row
                if row.outcome == "wrong":
                    wrong.append(job._replace(row=row))
            references.append(_placed(self.rows[reference.key], reference.row))
            rows += [_placed(self.rows[job.key], job.row) for job in jobs]
        self.store.set_verdicts(changed)
        return rows, references, wrong

    def counterexamples(self, wrong: Sequence[Job]) -> list[Counterexample]:
        """One for each solver that was wrong, shrunk from the smallest such instance."""
        chosen: dict[str, Job] = {}
        for job in sorted(wrong, key=lambda job: job.row.size or 0):
            chosen.setdefault(job.row.solver, job._replace(key=f"{job.key}/shrunk"))
        waiting = [job for job in chosen.values() if self.store.attachment(job.key) is None]
        with closing(run_jobs(partial(shrunk, self.runner), waiting, self.workers, isolated=True)) as results:
            for job, found in results:
                self.store.attach(job.key, asdict(unshrunk(job) if isinstance(found, Lost) else found))
        return [Counterexample(**self.store.attachment(job.key)) for job in chosen.values()]


def _distinctly_named(cases: Sequence[Case]) -> list[Case]:
    """Rows are grouped by their instance's name, so namesakes are numbered. Copies are dropped."""
    seen: Counter[str] = Counter()
    named = []
    for case in {case.source.key: case for case in cases}.values():
        seen[case.name] += 1
        named.append(case if seen[case.name] == 1 else replace(case, name=f"{case.name} ({seen[case.name]})"))
    return named


def _placed(row: Row, planned: Row) -> Row:
    """A stored row may have been made as part of another sweep."""
    place = {name: getattr(planned, name) for name in ("instance", "setting", "series", "parameter", "x")}
    return row if all(getattr(row, name) == value for name, value in place.items()) else replace(row, **place)


def _short(*parts: object) -> str:
    return blake2b(repr(parts).encode(errors="replace"), digest_size=6).hexdigest()
