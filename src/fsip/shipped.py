"""The inputs and published values that are installed with the package, from reference_outputs/."""

from importlib.resources import files
from pathlib import Path


def shipped_file(paper: str, name: str) -> Path:
    return Path(str(files("fsip") / "reference_outputs" / paper / name))


def shipped_files(paper: str, suffix: str) -> list[Path]:
    folder = files("fsip") / "reference_outputs" / paper
    return sorted(Path(str(entry)) for entry in folder.iterdir() if entry.name.endswith(suffix))
