"""Opening a result."""

import json
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import xarray

from ._command import PathLike, call
from ._errors import InputError, warn

# So many cases' warnings are given in full.
MOST_WARNINGS = 10


def open(path: PathLike, group: str | None = None) -> xarray.DataTree:
    """Opens a result as a tree with a node for each study and each case.

    Values are read when they are first used. Of an unfinished run, live or stopped, it gives all
    that is done so far. That, a failure and each case's own warning are given as warnings.

    Args:
        path: The result file, which need not exist yet if its run has begun.
        group: Open only this study or case, as in ``"corner/case_0000"``.

    Raises:
        InputError: The file is missing, is not a result, or has no such group.
    """
    # The command refuses a foreign file or a newer format, in its own words.
    state = json.loads(call(["status", "--json", "--", os.fspath(path)]).output)["state"]
    file = Path(path).absolute()
    is_written = file.is_file()
    tree = _read(file, group) if is_written else _read_so_far(file, group)
    messages = list(_cautions(tree))
    if state == "collected" or not is_written:
        messages.append(f"{path} is unfinished; this is only what its run had done so far")
    elif state in ("running", "stopped"):
        messages.append(f"an unfinished run is to replace {path}; open {path}.partial to see that run instead")
    for message in messages:
        warn(message)
    # `plot` finds the file by this.
    for node in tree.subtree:
        node.encoding["source"] = str(file)
        node.encoding["group"] = f"{group or ''}{node.path}".strip("/")
    return tree


def _read(file: Path, group: str | None) -> xarray.DataTree:
    try:
        return xarray.open_datatree(file, engine="h5netcdf", group=group)
    except OSError as error:
        if "group not found" not in str(error):
            raise
        raise InputError(f"{file.name} has no group `{group}`; open it whole to see its groups") from None


def _read_so_far(file: Path, group: str | None) -> xarray.DataTree:
    with tempfile.TemporaryDirectory() as folder:
        so_far = Path(folder, file.name).with_suffix(".h5")
        call(["collect", f"--output={so_far}", "--", str(file)])
        with _read(so_far, group) as lazy:
            return lazy.load()


def _cautions(tree: xarray.DataTree) -> Iterator[str]:
    """What a reader should know of the failures and warnings in a tree."""
    warned = [node for node in tree.subtree if "warning" in node.attrs]
    for node in warned[:MOST_WARNINGS]:
        yield f"{node.path}: {node.attrs['warning']}"
    if len(warned) > MOST_WARNINGS:
        yield f"{len(warned) - MOST_WARNINGS} more cases have the attribute `warning`"
    for node in tree.subtree:
        if "failures" in node.attrs:
            yield f"{node.path}: some of it failed, and is NaN; its attribute `failures` says why"
