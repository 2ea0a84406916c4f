"""The modules of `vector`, each of which is compiled once for every instruction set."""

import importlib
from types import ModuleType


def compiled(variant: str, module: str) -> ModuleType:
    return importlib.import_module(f"hpcpimc.kernels.vector.{variant}.{module}")
