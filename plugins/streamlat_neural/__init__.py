"""A neural fallback for what the grammar cannot translate."""

from ._fallback import Neural

__all__ = ["Neural"]
