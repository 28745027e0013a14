"""Stages as tasks in one event loop, and the pipelines that join them."""

from ._codecs import Codec
from ._context import Context
from ._pipeline import Pipeline
from ._spec import StageSpec
from ._stage import Stage
from ._weights import Weights

__all__ = ["Codec", "Context", "Pipeline", "Stage", "StageSpec", "Weights"]
