"""Groups of options that several commands share. They are passed on as given, for a request's model to validate."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any

import typer

Command = Callable[..., None]


def text_options(options: Mapping[str, tuple[str, str]]) -> dict[str, Any]:
    """From the kind of each one's value, and its help. Without its own flag, typer would name some after their kind."""
    return {
        name: Annotated[str | None, typer.Option(f"--{name.replace('_', '-')}", metavar=kind, help=text)]
        for name, (kind, text) in options.items()
    }


def given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value not in (None, [])}


def with_options(**groups: Mapping[str, Any]) -> Callable[[Command], Command]:
    """Put each group's options in place of the command's parameter of that name, which gets those that were given."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            by_group = {
                group: given(**{name: arguments.pop(name) for name in names}) for group, names in groups.items()
            }
            command(**by_group, **arguments)

        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = []
        for own in inspect.signature(command).parameters.values():
            if own.name not in groups:
                parameters.append(own.replace(kind=keyword))
            for name, annotation in groups.get(own.name, {}).items():
                parameters.append(inspect.Parameter(name, keyword, default=None, annotation=annotation))
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate
