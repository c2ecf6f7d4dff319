"""The verifier: tests a reduction on instances made from its source problem's types and `where` lines."""

from gadgetry.reductions.verify.instances import random_instance, random_instances, small_instances
from gadgetry.reductions.verify.run import verify
from gadgetry.reductions.verify.shrinking import shrink
from gadgetry.reductions.verify.verdict import Failure, Verdict

__all__ = ["Failure", "Verdict", "random_instance", "random_instances", "shrink", "small_instances", "verify"]
