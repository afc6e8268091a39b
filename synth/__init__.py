"""Structural synthesis of mechanisms.

The names in `__all__` and in `synth.gears.__all__` are the public interface.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from synth._base import providers as _providers
from synth._base.version import VERSION as _VERSION

__version__ = _VERSION

# Each name loads on first use, so that a count does not wait for NumPy. Add a name here and under
# _TYPE_CHECKING.
_HOMES = {
    "Cancelled": "_base.errors",
    "InputError": "_base.errors",
    "SynthError": "_base.errors",
    "SynthWarning": "_base.errors",
    "WorkError": "_base.errors",
    "notes": "_base.calls",
    # structure
    "Joint": "structure.joint",
    "Structure": "structure.model",
    "show": "structure.describe",
    # generate
    "count": "generate.counting",
    "chains": "generate.listing",
    "drives": "generate.listing",
    "gear_trains": "generate.listing",
    "groups": "generate.listing",
    "mechanisms": "generate.listing",
    "schemes": "generate.listing",
    "skeletons": "generate.listing",
    "Skeleton": "structure.skeleton",
    "structures": "generate.listing",
    "trusses": "generate.listing",
    "Roles": "generate.roles",
    "assign_roles": "generate.roles",
    "specialize": "api.specializations",
    "system": "generate.system",
    # catalog
    "Catalog": "catalog.catalog",
    "build": "api.catalogs",
    "census": "api.catalogs",
    "merge": "api.catalogs",
    "query": "api.catalogs",
    "verify": "api.catalogs",
    # tables
    "Table": "formats.tabular.table",
    "table": "api.tables",
    # formats and identification
    "compare": "api.identifying",
    "convert": "api.conversion",
    "examples": "api.example_files",
    "identify": "api.identifying",
    "read": "formats.structures.reader",
    "write": "formats.structures.writer",
    # drawing
    "atlas": "api.atlases",
    "draw": "api.drawings",
    "serve": "web.datasette_browser",
    "svg": "api.drawings",
    "workbench": "web.workbench_server",
    # linkage
    "Flywheel": "api.planar.flywheels",
    "Linkage": "model.linkage",
    "Motion": "api.planar.analysis",
    "SpatialLinkage": "model.spatial_linkage",
    "Sweep": "api.planar.cycles",
    "analyze": "api.planar.analysis",
    "assemble": "api.planar.analysis",
    "complex_modes": "api.planar.modes",
    "cycle": "api.planar.cycles",
    "dimension": "api.planar.dimensions",
    "flywheel": "api.planar.flywheels",
    "simpler_inputs": "api.planar.analysis",
    "survey": "api.planar.surveys",
    "relieve": "api.planar.relieving",
    "sweep": "api.planar.cycles",
    # fitting
    "Fit": "api.fitting.results",
    "burmester": "api.fitting.exact",
    "cognates": "api.fitting.exact",
    "fit": "api.fitting.searches",
    "freudenstein": "api.fitting.exact",
}
__all__ = sorted(_HOMES)
# The module and the function that do each job of `_base.providers`.
_PROVIDERS = {
    "sketch": ("api.drawings", "svg"),
    "read_linkage": ("formats.linkages.reader", "load"),
    "linkage_from_tables": ("formats.linkages.tables", "from_tables"),
    "linkage_to_tables": ("formats.linkages.linkage_writer", "to_tables"),
    "linkage_to_toml": ("formats.linkages.linkage_writer", "to_toml"),
}


def _provider(job: str) -> object:
    module, function = _PROVIDERS[job]
    return getattr(_import_module(f"synth.{module}"), function)


_providers.provider = _provider

if _TYPE_CHECKING:
    from synth._base.calls import notes as notes
    from synth._base.errors import Cancelled as Cancelled
    from synth._base.errors import InputError as InputError
    from synth._base.errors import SynthError as SynthError
    from synth._base.errors import SynthWarning as SynthWarning
    from synth._base.errors import WorkError as WorkError
    from synth.api.atlases import atlas as atlas
    from synth.api.catalogs import build as build
    from synth.api.catalogs import census as census
    from synth.api.catalogs import merge as merge
    from synth.api.catalogs import query as query
    from synth.api.catalogs import verify as verify
    from synth.api.conversion import convert as convert
    from synth.api.drawings import draw as draw
    from synth.api.drawings import svg as svg
    from synth.api.example_files import examples as examples
    from synth.api.fitting.exact import burmester as burmester
    from synth.api.fitting.exact import cognates as cognates
    from synth.api.fitting.exact import freudenstein as freudenstein
    from synth.api.fitting.results import Fit as Fit
    from synth.api.fitting.searches import fit as fit
    from synth.api.identifying import compare as compare
    from synth.api.identifying import identify as identify
    from synth.api.planar.analysis import Motion as Motion
    from synth.api.planar.analysis import analyze as analyze
    from synth.api.planar.analysis import assemble as assemble
    from synth.api.planar.analysis import simpler_inputs as simpler_inputs
    from synth.api.planar.cycles import Sweep as Sweep
    from synth.api.planar.cycles import cycle as cycle
    from synth.api.planar.cycles import sweep as sweep
    from synth.api.planar.dimensions import dimension as dimension
    from synth.api.planar.flywheels import Flywheel as Flywheel
    from synth.api.planar.flywheels import flywheel as flywheel
    from synth.api.planar.modes import complex_modes as complex_modes
    from synth.api.planar.relieving import relieve as relieve
    from synth.api.planar.surveys import survey as survey
    from synth.api.specializations import specialize as specialize
    from synth.api.tables import table as table
    from synth.catalog.catalog import Catalog as Catalog
    from synth.formats.structures.reader import read as read
    from synth.formats.structures.writer import write as write
    from synth.formats.tabular.table import Table as Table
    from synth.generate.counting import count as count
    from synth.generate.listing import chains as chains
    from synth.generate.listing import drives as drives
    from synth.generate.listing import gear_trains as gear_trains
    from synth.generate.listing import groups as groups
    from synth.generate.listing import mechanisms as mechanisms
    from synth.generate.listing import schemes as schemes
    from synth.generate.listing import skeletons as skeletons
    from synth.generate.listing import structures as structures
    from synth.generate.listing import trusses as trusses
    from synth.generate.roles import Roles as Roles
    from synth.generate.roles import assign_roles as assign_roles
    from synth.generate.system import system as system
    from synth.model.linkage import Linkage as Linkage
    from synth.model.spatial_linkage import SpatialLinkage as SpatialLinkage
    from synth.structure.describe import show as show
    from synth.structure.joint import Joint as Joint
    from synth.structure.model import Structure as Structure
    from synth.structure.skeleton import Skeleton as Skeleton
    from synth.web.datasette_browser import serve as serve
    from synth.web.workbench_server import workbench as workbench
else:

    def __getattr__(name: str) -> object:
        if name == "gears":
            return _import_module("synth.gears")
        if name not in _HOMES:
            raise AttributeError(f"module 'synth' has no attribute {name!r}")
        globals()[name] = getattr(_import_module(f"synth.{_HOMES[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "gears"]
