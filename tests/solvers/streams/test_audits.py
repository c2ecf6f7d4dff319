import numpy as np
import pytest

from gadgetry.experiments.audit import audit
from gadgetry.solvers.streams import (
    distinct,
    frequencies,
    hashes,
    lower_bound,
    majority,
    moments,
    sampling,
    windows,
)


@pytest.mark.parametrize(
    "name",
    [
        "reservoir",
        "key-sample",
        "boyer-moore",
        "count-min",
        "dyadic",
        "flajolet-martin",
        "bob-exact",
        "bob-sketch",
        "ams",
        "ams-sampling",
        "dgim",
    ],
)
def test_the_audit_passes(name):
    report = audit(name)
    assert report.passed, str(report)


def off_by_one(self, first, count):
    return self.rng.integers(0, np.arange(first, first + count) - 1)


def remainders(self, keys):
    return (((keys + np.uint64(c % 1000)) % np.uint64(self.width)).view(np.int64) for _, _, c in self.factors)


def last_item_wins(self, chunk):
    self.candidate, self.lead = chunk[-1], 1


def whole_oldest_bucket(self):
    return (sum(len(level) << size for size, level in enumerate(self.levels)),) * 2


def peeking(task, message, n, resume):
    return task.fields["x"]


def count_without_telescoping(self, k):
    return self.seen * (self.counts.reshape(self.groups, -1) ** (k - 1.0)).mean(axis=1)


@pytest.mark.parametrize(
    ("name", "owner", "part", "broken"),
    [
        ("reservoir", sampling.Reservoir, "_slots", off_by_one),
        ("key-sample", hashes.MultiplyShift, "__call__", remainders),
        ("boyer-moore", majority.Vote, "add", last_item_wins),
        ("count-min", hashes.MultiplyShift, "__call__", remainders),
        ("dyadic", frequencies, "_threshold", lambda task, sketch: 2 * task.fields["phi"] * sketch.total),
        ("flajolet-martin", distinct, "scramble", lambda keys: keys),
        ("bob-sketch", lower_bound, "bob", peeking),
        ("ams", moments, "_signs", lambda hashes: 1),
        ("ams-sampling", moments.SuffixCounts, "means", count_without_telescoping),
        ("dgim", windows.Buckets, "bounds", whole_oldest_bucket),
    ],
)
def test_a_broken_variant_fails_it(monkeypatch, name, owner, part, broken):
    monkeypatch.setattr(owner, part, broken)
    report = audit(name)
    assert any(not finding.passed and not finding.fault for finding in report.findings), str(report)
