import pytest

from gadgetry.reductions import catalog
from gadgetry.reductions.verify.plan import Plan
from gadgetry.reductions.verify.run import Run


@pytest.fixture
def problem():
    """A problem P with these lines."""
    return lambda lines: catalog.load_text(f"problem P {{\n{lines}\n}}").problem("P")


@pytest.fixture
def reduction():
    """The last reduction of some .prob text."""
    return lambda text: list(catalog.load_text(text).reductions.values())[-1]


@pytest.fixture
def briefly():
    """Verifies with a short plan and ample time, so that the verdict does not depend on the machine."""

    def run(reduction, *, small=150, random=8, instances=(), seed=0, mapper=None):
        run = Run(Plan(reduction, seed, instances, small=small, random=random), 600)
        return run.verdict(run.search(mapper))

    return run
