"""Options that take their names and defaults from the function behind the command."""

import inspect
import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import click

from synth.cli.options import F, format_option
from synth.model.materials import MATERIALS


class OptionSpec(NamedTuple):
    """Without a `type`, that of the default applies.

    A `repeated` option is named in the singular.
    """

    help: str
    type: Any = None
    metavar: str | None = None
    repeated: str | None = None


def choice(help: str, options: Iterable[str]) -> OptionSpec:
    """The library checks the choice, so both give the same message."""
    return OptionSpec(help, str, "|".join(options))


def _items(text: object) -> list[str]:
    if isinstance(text, tuple | range):
        return [str(item) for item in text]
    return re.split(r"\s*[,;\s]\s*", str(text).strip().replace("−", "-"))


def wholes(text: object) -> list[int]:
    found: list[int] = []
    for item in _items(text):
        match = re.fullmatch(r"(\d{1,6})(?:[-–](\d{1,3}))?", item)
        if match is None or int(match[2] or match[1]) < int(match[1]):
            raise ValueError(f"{item!r} is not a whole number or a range such as 3-5")
        found += range(int(match[1]), int(match[2] or match[1]) + 1)
    return found


def signed_wholes(text: object) -> list[int]:
    return [click.INT(item) for item in _items(text)]


def numbers(text: object) -> list[float]:
    return [click.FLOAT(item) for item in _items(text)]


def assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not (name and equals):
        raise ValueError(f"{text!r} is not of the form NAME=VALUE")
    return name.strip(), value.strip()


MATERIAL = OptionSpec(
    f"One of {', '.join(MATERIALS)}; or your own limits, as in contact=1400,root=400.", str, "NAME"
)
SHARED: dict[str, OptionSpec | None] = {
    "ratio": OptionSpec("Input speed over output speed, such as 4.2 or 21/5.", str, "RATIO"),
    "tolerance": OptionSpec("Relative error allowed in the ratio.", float),
    "torque": OptionSpec("Output torque, N·m.", float),
    "min_teeth": OptionSpec("Fewest teeth on a wheel."),
    "max_teeth": OptionSpec("Most teeth on a wheel."),
    "load_factor": OptionSpec("Allowable contact load factor k0, MPa (classic model)."),
    "density": OptionSpec("Density, kg/m³."),
    "width_ratio": OptionSpec("Greatest face width over the diameter of the smallest wheel."),
    "external_efficiency": OptionSpec("Efficiency of an external mesh (classic model)."),
    "internal_efficiency": OptionSpec("Efficiency of an internal mesh (classic model)."),
    "module": OptionSpec("Module, mm."),
    "modulus": OptionSpec("Modulus of elasticity, MPa."),
    "limit": OptionSpec("How many designs to list."),
    "db": OptionSpec("Attach the result to its train in this catalogue.", str, "FILE"),
    "model": choice("The model of mass and loss.  [default: rated]", ("rated", "classic")),
    "material": MATERIAL,
    "helix": OptionSpec("Helix angle, degrees."),
    "friction": OptionSpec("Coefficient of friction between the teeth."),
    "service_factor": OptionSpec("Product of the application, dynamic and load-spread factors."),
    "contact_safety": OptionSpec("Least safety factor against pitting."),
    "root_safety": OptionSpec("Least safety factor against breaking a tooth."),
    "min_module": OptionSpec("Smallest module to choose, mm."),
    "dxf": OptionSpec("Write the outlines of the teeth as DXF.", str, "FILE"),
    "svg": OptionSpec("Write the outlines of the teeth as SVG.", str, "FILE"),
    "animate": OptionSpec("Show the wheels turning, in an .html or .gif file.", str, "FILE"),
    "backlash": OptionSpec("Backlash of the outlines, mm.  [default: 0.04 modules]", float),
    "progress": None,
    "cancel": None,
    "plot": OptionSpec("Plot the objective to a .png, .svg or .pdf file.", str, "FILE"),
}


# A script may pass --model to every gear command, also to those whose figures do not depend on it.
_ONE_MODEL = click.option(
    "--model",
    type=click.Choice(["rated", "classic"]),
    expose_value=False,
    help="Has no effect here.",
)


def options_of(
    function: Callable[..., object], **words: OptionSpec | str | None
) -> Callable[[F], F]:
    """An option for each parameter of the function but those given as None, and --format."""

    def decorate(command: F) -> F:
        command = format_option()(command)
        parameters = inspect.signature(function).parameters
        if "model" not in parameters:
            command = _ONE_MODEL(command)
        for name, parameter in reversed([*parameters.items()]):
            word = words[name] if name in words else SHARED[name]
            if word is not None:
                command = _option(
                    name, parameter.default, OptionSpec(word) if isinstance(word, str) else word
                )(command)
        return command

    return decorate


def _option(name: str, default: object, word: OptionSpec) -> Callable[[F], F]:
    settings: dict[str, Any] = {"type": word.type, "metavar": word.metavar, "help": word.help}
    flag = "--" + (word.repeated or name).replace("_", "-")
    if word.repeated:
        settings["multiple"] = True
    elif default is inspect.Parameter.empty:
        settings["required"] = True
    elif isinstance(default, bool):
        flag += f"/--no-{flag[2:]}" * default
        settings |= {"is_flag": True, "default": default}
    elif default is not None:
        settings |= {
            "default": ",".join(_items(default)) if isinstance(default, tuple) else default,
            "show_default": True,
        }
    return click.option(flag, name, **settings)
