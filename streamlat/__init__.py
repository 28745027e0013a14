"""Understand and translate a speech recognizer's lattice while it arrives."""
