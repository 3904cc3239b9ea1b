"""Importing this module gives CasADi the solver "eipa", for `nlpsol` and `Opti`.

>>> import eipa.casadi
>>> opti.solver("eipa", {"expand": True}, {"max_wall_time": 20})
"""

import os
from pathlib import Path

import casadi

_PLUGINS = Path(__file__).parent / "casadi-plugins"


def _refusal(cause: str) -> ImportError:
    releases = sorted(folder.name for folder in _PLUGINS.glob("*/") if folder.is_dir())
    choice = f", or `pip install casadi=={releases[-1]}`" if releases else ""
    return ImportError(
        f"{cause}; this eipa has plugins for {' and '.join(releases) or 'no release'} from PyPI. "
        f"Use eipa.nlpsol in the place of casadi.nlpsol, which serves any release but not Opti{choice}",
        name=__name__,
    )


def _load() -> None:
    version = casadi.CasadiMeta.version()
    if not (_PLUGINS / version).is_dir():
        raise _refusal(f"there is no plugin for CasADi {version}")
    search_path = casadi.GlobalOptions.getCasadiPath()
    casadi.GlobalOptions.setCasadiPath(f"{_PLUGINS / version}{os.pathsep}{search_path}")
    try:
        casadi.load_nlpsol("eipa")
    except RuntimeError as error:
        raise _refusal(f"this build of CasADi {version} cannot load eipa's plugin") from error
    finally:
        casadi.GlobalOptions.setCasadiPath(search_path)


_load()
