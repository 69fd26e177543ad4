"""A section for other programs. Each module has `render(section, on_map)`, which gives the file's text."""

from importlib import import_module
from importlib.util import find_spec

from fsip.core.errors import InputError
from fsip.core.result import Result
from fsip.formats.whole_files import Pathish, ending_of

EXPORT_ENDINGS = (".xyz", ".vtk", ".dxf")


def check_export(path: Pathish) -> str:
    """The ending of a file that can be exported here."""
    ending = ending_of(path, EXPORT_ENDINGS)
    if ending == ".dxf" and find_spec("ezdxf") is None:
        raise InputError("dxf files need ezdxf: run `pip install ezdxf`", str(path))
    return ending


def render_export(result: Result, path: Pathish, map_coordinates: bool = False) -> str:
    """The section in the format that the name's ending asks for."""
    from fsip.core.section import Section

    module = import_module(__name__ + check_export(path))
    section = Section.of(result)
    if not section.bodies:
        raise InputError(f"this {result.method} result has no velocity at two neighbouring stations, so none to export")
    return module.render(section, map_coordinates)
