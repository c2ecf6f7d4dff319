"""Any problem's certifier as one symbolic form, and passes from that to CNF, to a MILP and to a circuit."""

from gadgetry.solvers.task import NotApplicable


class CannotEncode(NotApplicable):
    """The certifier uses something that has no encoding. The message says what."""
