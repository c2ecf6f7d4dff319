"""Python files of a user's own solvers and reductions, run only when the user names them."""

from __future__ import annotations

import importlib.util
import sys
import traceback
from pathlib import Path
from types import ModuleType

from gadgetry.dsl.errors import GadgetryError, Span


def load_plugin(path: str) -> ModuleType:
    """Import a file once, under a name that cannot hide an installed package."""
    file = Path(path).resolve()
    name = f"gadgetry_plugin_{file.stem.replace('.', '_')}"
    while name in sys.modules:
        if sys.modules[name].__file__ == str(file):
            return sys.modules[name]
        name += "_"
    spec = importlib.util.spec_from_file_location(name, file)
    if not file.is_file() or not spec or not spec.loader:
        raise GadgetryError("there is no such Python file", Span(path), "check the path; it ends in .py")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        del sys.modules[name]
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)
        ]
        span = Span(path, (lines[-1] if lines else getattr(error, "lineno", 0)) or 0)
        if isinstance(error, GadgetryError):
            raise error.at(span) from None
        raise GadgetryError(f"{type(error).__name__}: {error}", span) from None
    return module
