"""The settings that every command's parser shares."""

from __future__ import annotations

import typer


def make_app() -> typer.Typer:
    """A parser with plain help, which starts faster than the coloured kind."""
    return typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
