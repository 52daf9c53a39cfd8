"""Opening a result."""

import os
import tempfile
import warnings
from pathlib import Path

import xarray

from ._command import PathLike, call
from ._errors import CornerflowWarning, InputError


def open(path: PathLike, group: str | None = None) -> xarray.DataTree:
    """Opens a result as a tree with a node for each study and each case.

    Values are read when they are first used. Of an unfinished run, live or stopped, it gives all
    that is done so far, with a warning.

    Args:
        path: The result file, which need not exist yet if its run has begun.
        group: Open only this study or case, as in ``"corner/case_0000"``.

    Raises:
        InputError: The file is missing, is not a result, or has no such group.
    """
    # The command refuses a foreign file or a newer format, in its own words.
    call(["status", "--", os.fspath(path)])
    file = Path(path).absolute()
    if file.is_file():
        tree = _read(file, group)
        if any("failures" in node.attrs for node in tree.subtree):
            message = f"part of {path} failed, and is NaN; a study's attribute `failures` says why"
            warnings.warn(message, CornerflowWarning, stacklevel=2)
    else:
        with tempfile.TemporaryDirectory() as folder:
            so_far = Path(folder, "so-far.h5")
            call(["collect", f"--output={so_far}", "--", str(file)])
            with _read(so_far, group) as lazy:
                tree = lazy.load()
        message = f"{path} is unfinished; this is only what its run has done so far"
        warnings.warn(message, CornerflowWarning, stacklevel=2)
    # `plot` finds the file by this.
    for node in tree.subtree:
        node.encoding["source"] = str(file)
        node.encoding["group"] = f"{group or ''}{node.path}".strip("/")
    return tree


def _read(file: Path, group: str | None) -> xarray.DataTree:
    try:
        return xarray.open_datatree(file, engine="h5netcdf", group=group)
    except KeyError:
        raise InputError(f"{file.name} has no group `{group}`; open it whole to see its groups") from None
