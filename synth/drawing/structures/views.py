"""From a structure to the figure of one of its views."""

from collections.abc import Iterable, Mapping, Sequence

from synth._base.errors import InputError
from synth._base.notes import note
from synth.drawing.figure import Figure, printable
from synth.drawing.structures.columns import arrange_train
from synth.drawing.structures.graph import GraphView
from synth.drawing.structures.labels import Painter, add_key, fit
from synth.drawing.structures.look import Look, Palette, link_roles, pair_roles
from synth.drawing.structures.section import Section
from synth.drawing.structures.sketch import Sketch
from synth.model.gearing import BARE, Gearing
from synth.structure.embedding import is_plane
from synth.structure.model import Structure
from synth.structure.pair_types import MESH
from synth.structure.skeleton import SKELETONS

VIEWS = ("sketch", "graph", "section")
MAX_LINKS = 200
MAX_PAIRS = 400
LONGEST_NAME = 60


def views_of(kind: str) -> tuple[str, str]:
    """The two views that an atlas shows, the usual one first."""
    if kind == SKELETONS:
        return "graph", "graph"
    return ("section" if kind == "gear-trains" else "sketch"), "graph"


def check_view(view: object) -> None:
    if view is not None and view not in VIEWS:
        raise InputError(f"there is no view {view!r}; the views are {', '.join(VIEWS)}")


def picture(structure: Structure, view: str | None, look: Look, gearing: Gearing = BARE) -> Figure:
    """The given view, or by default the first that the structure has."""
    check_view(view)
    for choice in [view] if view else views_of(structure.kind):
        if figure := figure_of(structure, choice, look, gearing):
            return figure
        if gearing.rims and not view:
            message = (
                "found no half-section with these suns and rings, so the train is drawn as a graph"
            )
            note(message)
    if MESH not in structure.pair_types:
        raise InputError("only a gear train has a half-section; use the view sketch or graph")
    raise InputError(
        "found no half-section of this train that is free of crossings; use the view graph"
    )


def figure_of(
    structure: Structure, view: str, look: Look, gearing: Gearing = BARE
) -> Figure | None:
    """None for a half-section that cannot be laid out."""
    if structure.size > MAX_LINKS or len(structure.edges) > MAX_PAIRS:
        raise InputError(
            f"a drawing may have {MAX_LINKS} links and {MAX_PAIRS} pairs at most; "
            f"this structure has {structure.size} and {len(structure.edges)}"
        )
    if structure.embedding is not None and not is_plane(structure):
        raise InputError("this embedding cannot be drawn without crossings, so it is not a scheme")
    # Isomorphic structures get one picture, that of the canonical form. Only the labels differ.
    numbered = structure.replace(names=range(structure.size)).canonical()
    numbers = list(numbered.names or ())
    given = structure.names
    names = [_shortened(given[int(number)]) for number in numbers] if given else numbers
    gearing = gearing.renumbered({int(number): link for link, number in enumerate(numbers)})
    if structure.frame is not None:  # a frame that the user names goes over the file's roles
        gearing = gearing._replace(roles={})
    paint = _painter(numbered, view, look, names, gearing)
    if paint is None:
        return None
    roles = link_roles(numbered)
    labels = _with_roles(names, roles, named=bool(given))
    figure, crowded = fit(paint, labels)
    keyed = dict(gearing.roles)
    if crowded and labels != numbers:
        figure, _ = fit(paint, numbers)
        _add_words(figure, (f"{link}: {_shortened(name)}" for link, name in enumerate(given or ())))
        labels = numbers
        keyed |= roles
    if view == "section":  # it has no place for the role of a pair
        keyed |= {role: pair for pair, role in pair_roles(numbered).items()}
    elif look.labels:
        add_key(figure, Palette(numbered, look).key(labels))
    if look.labels:
        bearers = {role: ", ".join(labels[link] for link in own) for role, own in keyed.items()}
        _add_words(figure, (f"{role}: {links}" for role, links in bearers.items()))
    figure.title = f"{view.capitalize()} of {structure.id}"
    return figure


def _with_roles(names: list[str], roles: Mapping[str, Sequence[int]], named: bool) -> list[str]:
    """A link's roles stand in place of its number, or after its name."""
    labels = list(names)
    for link, name in enumerate(names):
        if own := ", ".join(role for role, links in roles.items() if link in links):
            labels[link] = f"{name} ({own})" if named and own != name else own
    return labels


def _add_words(figure: Figure, entries: Iterable[str]) -> None:
    add_key(figure, [(entry, None) for entry in entries])


def _painter(
    structure: Structure, view: str, look: Look, names: list[str], gearing: Gearing
) -> Painter | None:
    if view == "section":
        train = arrange_train(structure, names, gearing)
        return Section(structure, look, train, gearing).paint if train else None
    return (Sketch if view == "sketch" else GraphView)(structure, look).paint


def _shortened(name: str) -> str:
    name = printable(name)
    return name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"
