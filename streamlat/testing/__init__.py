"""Test a stage: run it on a few words, and check that it keeps the rules that all stages keep."""

from ._bench import Outcome, run_stage
from ._conformance import ConformanceError, check_stage

__all__ = ["ConformanceError", "Outcome", "check_stage", "run_stage"]
