"""The compiled Fortran core. Its attributes are the modules of fortran/bridge/."""

from typing import Any

def __getattr__(name: str) -> Any: ...
