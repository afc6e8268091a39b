"""Tells one definition of a user's class from another."""

import dis
from functools import partial
from hashlib import sha256
from types import CodeType, FunctionType, MethodType, ModuleType


def fingerprint(function: object) -> str:
    """A digest of a function's code and of the values and functions of its module that it uses.

    What has no stable text gives another digest in each run. That costs a rebuild, and never a
    wrong count.
    """
    return sha256(
        repr(_outline(function, getattr(function, "__module__", None), set())).encode()
    ).hexdigest()[:16]


def _outline(value: object, module: str | None, seen: set[int]) -> object:
    def outline(part: object) -> object:
        return _outline(part, module, seen)

    if isinstance(value, CodeType):
        return value.co_code, value.co_names, outline(value.co_consts)
    if isinstance(value, tuple | list):
        return list(map(outline, value))
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, dict):
        return outline(list(value.items()))
    if isinstance(value, partial):
        return _outline(
            [value.func, value.args, value.keywords], getattr(value.func, "__module__", None), seen
        )
    if isinstance(value, MethodType):
        return outline([value.__func__, value.__self__])
    if isinstance(value, ModuleType):
        return value.__name__
    if not isinstance(value, FunctionType):
        return outline(value.__wrapped__) if hasattr(value, "__wrapped__") else repr(value)
    if value.__module__ != module or id(value) in seen:
        return value.__module__, value.__qualname__
    seen.add(id(value))
    used = [value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__]
    enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
    return outline([value.__code__, value.__defaults__, value.__kwdefaults__, used, enclosed])


def _names(code: CodeType) -> list[str]:
    """The global names that it reads. An attribute such as `s.links` is none of them."""
    own = [
        step.argval
        for step in dis.get_instructions(code)
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")
    ]
    return own + [
        name for inner in code.co_consts if isinstance(inner, CodeType) for name in _names(inner)
    ]
