"""Utterances from start to end: feed a pipeline, and put its results together."""
