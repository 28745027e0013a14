"""Stages as tasks in one event loop, and the pipelines that join them."""
