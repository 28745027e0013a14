"""What every command's parser is made with."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any

import typer


class Group:
    """Options that several commands share: the annotated parameters of a subclass."""

    def finish(self) -> None:
        """Called once the command has returned. It may set the exit code."""


_Call = Callable[[dict[str, Any], list[Group]], Any]


def make_app() -> typer.Typer:
    """A parser with plain help, which starts faster than the coloured kind."""
    return typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


def option(name: str, metavar: str, help: str, **more: Any) -> Any:
    """An option, for `Annotated`. A flag has no metavar."""
    return typer.Option(name, metavar=metavar or None, help=help, **more)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer must see it: with each `Group` parameter spelt out as its options."""
    parameters, call = _spelt_out(command)

    @functools.wraps(command)
    def run(**options: Any) -> None:
        groups: list[Group] = []
        call(options, groups)
        for group in groups:
            group.finish()

    vars(run)["__signature__"] = inspect.Signature(
        [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    )
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _spelt_out(maker: Callable[..., Any]) -> tuple[list[inspect.Parameter], _Call]:
    """The options of a command or a group, and how to call it with their values."""
    own = inspect.signature(maker, eval_str=True).parameters
    inner: dict[str, _Call] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in own.items():
        if isinstance(kind := parameter.annotation, type) and issubclass(kind, Group):
            members, inner[name] = _spelt_out(kind)
            parameters += members
        else:
            parameters.append(parameter)

    def call(options: dict[str, Any], groups: list[Group]) -> Any:
        made = {name: make(options, groups) for name, make in inner.items()}
        groups += made.values()
        return maker(**{name: made[name] if name in made else options[name] for name in own})

    return parameters, call
