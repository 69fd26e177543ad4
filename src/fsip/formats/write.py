"""Saving a survey, a model or a result from Python."""

import warnings
from os import PathLike
from pathlib import Path

from fsip.core.errors import InputError
from fsip.core.model import Model
from fsip.core.result import Result
from fsip.core.survey import Survey
from fsip.formats import kind_for, render_survey
from fsip.formats.picks.companions import geometry_paths
from fsip.formats.results.json_text import to_json
from fsip.formats.results.model_file import model_to_json
from fsip.formats.results.result_file import result_to_json
from fsip.formats.results.result_table import result_to_csv
from fsip.formats.whole_files import save_all


def write(content: Survey | Model | Result, path: str | PathLike[str]) -> None:
    """Save `content` whole, in the format that the name's ending asks for.

    A survey goes to .dat or .deck (a deck), .csv, .tsv, .txt or .xlsx (a table), or .sgt, and never over the file
    that it was read from. What the format cannot hold is named in a `UserWarning`. A model goes to .json. A result
    goes to .json, or its table of stations to .csv.
    """
    ending = Path(path).suffix.lower()
    if isinstance(content, Survey):
        rendered, losses = render_survey(content, kind_for(path))
        save_all({path: rendered}, [content.source, *geometry_paths(content.source)] if content.source else [])
        for loss in losses:
            warnings.warn(loss, stacklevel=2)
    elif isinstance(content, Model) and ending == ".json":
        save_all({path: to_json(model_to_json(content))})
    elif isinstance(content, Result) and ending in (".json", ".csv"):
        save_all({path: result_to_json(content) if ending == ".json" else result_to_csv(content)})
    elif isinstance(content, Model | Result):
        endings = ".json or .csv" if isinstance(content, Result) else ".json"
        raise InputError(f"found the output {str(path)!r}, expected a name ending in {endings}")
    else:
        raise InputError(f"found a {type(content).__name__} to write, expected a Survey, a Model or a Result")
