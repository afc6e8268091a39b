"""The options that say how an id is dimensioned and loaded."""

import click

from synth.cli.options import F

_DUTY = (
    ("--force", "F", "The force in N that resists an output that slides."),
    ("--torque", "T", "The torque in N·m that resists one that turns.  [default: F on 60 mm]"),
    ("--mass", "M", "The mass of each moving link in kg."),
    ("--gravity", "G", "Its acceleration downwards, such as 9.81.  [default: none]"),
    ("--rpm", "N", "The speed of an input that turns.  [default: 1 rad/s]"),
    ("--speed", "V", "The speed of an input that slides, in mm/s."),
    ("--friction", "MU", "The coefficient of friction in every pair."),
)


def build_options(command: F) -> F:
    contacts = click.option(
        "--contacts",
        metavar="[A-B=]TYPE",
        multiple=True,
        callback=lambda _, __, given: given or None,
        help="Build class-4 pairs, or this one, as slot, cam, gear or rack.  [default: slot]",
    )
    space = click.option(
        "--space",
        metavar="NAME",
        help="For family 3, plane or sphere; for family 4, wedges or screws.  [default: the first]",
    )
    return contacts(space(command))


def choice_options(command: F) -> F:
    frame = click.option("--frame", metavar="LINK", help="The link to hold in a chain or train.")
    return frame(build_options(command))


def duty_options(command: F) -> F:
    for name, metavar, help in reversed(_DUTY):
        command = click.option(name, type=float, metavar=metavar, help=help)(command)
    return command
