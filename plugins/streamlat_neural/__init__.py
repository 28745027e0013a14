"""A neural fallback for what the grammar cannot translate."""
