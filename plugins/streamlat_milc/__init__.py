"""The stages of an incremental interpreter, after Amtrup's MILC."""
