"""What all public calls share: notes on the result, and the arguments `progress` and `cancel`."""

import functools
from collections.abc import Callable, Generator, Mapping
from contextlib import suppress
from contextvars import Context, copy_context
from types import GeneratorType
from typing import Any, ParamSpec, TypeVar, cast

from synth._base.errors import InputError
from synth._base.notes import collectors
from synth._base.progress import cancels, display, display_for

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def public_call(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a public function in a context of its own, and put its notes on its result.

    A function that can take long declares the keyword-only arguments `progress` and `cancel`. It
    need not read them: they are installed here, and every `progress.task` below it obeys them.
    """

    @functools.wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        collected: list[str] = []
        context = copy_context()
        context.run(_install, collected, keywords)
        result = context.run(function, *arguments, **keywords)
        if isinstance(result, GeneratorType):
            return cast(Result, NotedIterator(result, context, collected))
        return cast(Result, _with_notes(result, tuple(collected))) if collected else result

    return call


def notes(result: object) -> tuple[str, ...]:
    """Return the notes on the result of any public call.

    A note is a remark that is no error, such as that a catalogue is incomplete. It is also issued
    as a `SynthWarning`, but warnings are shared by all threads, and a result's notes are its own.

    Args:
        result: What the call returned. An iterator gathers its notes as it is read.

    Returns:
        The notes in the order they were made; an empty tuple if there are none.

    Example:
        >>> import synth
        >>> synth.notes(synth.count("chains", links=8))
        ()
    """
    return tuple(getattr(result, "notes", ()))


def _install(collected: list[str], keywords: Mapping[str, Any]) -> None:
    collectors.set((*collectors.get(), collected))
    progress, cancel = keywords.get("progress"), keywords.get("cancel")
    if progress is not None:
        if not callable(progress):
            raise InputError("progress must be a function of (description, done, total)")
        display.set(display_for(progress))
    if cancel is not None:
        if not hasattr(cancel, "is_set"):
            raise InputError("cancel must have a method is_set(), as a threading.Event has")
        cancels.set((*cancels.get(), cancel))


class NotedIterator(Generator[Any, Any, Any]):
    """A generator that goes on in the context of the call that made it, gathering notes."""

    def __init__(
        self, items: Generator[Any, Any, Any], context: Context, collected: list[str]
    ) -> None:
        self._items, self._run, self._collected = items, context.run, collected

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._collected)

    def __next__(self) -> Any:
        return self._run(next, self._items)

    def send(self, value: Any) -> Any:
        return self._run(self._items.send, value)

    def throw(self, *error: Any) -> Any:
        return self._run(self._items.throw, *error)


# Built-in values take no attributes. Only one that has notes becomes a subclass, so that a plain
# result stays a plain value.
class NotedInt(int):
    notes: tuple[str, ...]


class NotedStr(str):
    notes: tuple[str, ...]


class NotedList(list[Any]):
    notes: tuple[str, ...]


class NotedDict(dict[Any, Any]):
    notes: tuple[str, ...]


_NOTED: dict[type, type] = {int: NotedInt, str: NotedStr, list: NotedList, dict: NotedDict}


def _with_notes(result: Any, collected: tuple[str, ...]) -> Any:
    if type(result) in _NOTED:
        result = _NOTED[type(result)](result)
    with suppress(AttributeError):  # None and paths cannot carry any; the warning stands alone
        object.__setattr__(result, "notes", collected)  # results are often frozen
    return result
