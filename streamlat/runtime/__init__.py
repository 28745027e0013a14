"""Stages as tasks in one event loop, and the pipelines that join them."""

from ._context import Context
from ._pipeline import Pipeline, StageSpec
from ._stage import Stage
from ._weights import Weights

__all__ = ["Context", "Pipeline", "Stage", "StageSpec", "Weights"]
