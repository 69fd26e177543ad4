"""Messages that name an argument in Python, and its flag on the command line.

An error or a warning is written once, as Python, in backticks. The command line and the listings respell it:

    `time_unit`                 --time-unit
    `layers=2`, `unit='ft'`     --layers 2, --unit ft
    `down=(V, MS)`              --down V,MS
    `fsip.fit(lateral=True)`    fsip fit --lateral
"""

import re

# Any other flag is the argument's name, with hyphens and without _ms; any other command is the function's name.
_FLAGS = {
    "boreholes": "borehole",
    "contours": "contour",
    "detectors": "geophones",
    "shots": "pair",
    "tolerances": "tolerance",
    "velocities": "velocity",
    "weathering_thickness": "weathering V,THICKNESS",
    "weathering_velocity": "weathering",
    "windows": "window",
}
_COMMANDS = {
    "assign_layers": "picks",
    "check_picks": "picks",
    "first_arrivals": "forward",
    "interpret": "fsip1",
}
_AS_FLAGS = {"write_gathers": "plot", "write_geometry": "template"}  # functions that are flags of fsip autopick
_QUOTED = re.compile(r"`(?:fsip\.(?P<function>\w+)\(?)?(?:(?P<name>[a-z]\w*)(?:=(?P<value>[^`]+))?)?\)?`")


def flag_for(argument: str) -> str:
    return "--" + _FLAGS.get(argument, argument.removesuffix("_ms").replace("_", "-"))


def with_flags(message: str) -> str:
    """The message as the command line says it."""
    return _QUOTED.sub(_respelled, message)


def _respelled(match: re.Match[str]) -> str:
    function, name, value = match.group("function", "name", "value")
    if function in _AS_FLAGS:
        return f"fsip autopick {flag_for(_AS_FLAGS[function])}"
    words = ["fsip", _COMMANDS.get(function, function)] if function else []
    if name:
        words.append(flag_for(name))
    if value and (bare := re.sub(r"""[][()'" ]""", "", value)) != "True":
        words.append(bare)
    return " ".join(words) or match[0]
