"""The finished runs of an unfinished sweep, in a folder beside its result.

The folder holds plan.json and an .npz file for each run. That format is written far
faster than NetCDF, so one process keeps up with a cluster, and its checksums reveal damage.
"""

import contextlib
import json
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from perfcasc.base.atomic import replacing, write_text

from .plan import Plan, Run, differences

FORMAT_VERSION = 1
START_AGAIN = "choose another output file, or discard the earlier work with --restart"


def check_same_plan(before: Any, plan: Plan, path: Path) -> None:
    """Refuse to go on if what `path` holds, described by `before`, is not part of `plan`."""
    try:
        changes = differences(before, plan.description)
    except (AttributeError, KeyError, TypeError):
        raise ValueError(f"{path} does not describe a sweep; {START_AGAIN}") from None
    if changes:
        raise ValueError(
            f"{path} belongs to a different sweep: {'; '.join(changes)}. Repeat its parameters,"
            f" {START_AGAIN}"
        )


class Checkpoints:
    """Reads and writes the runs of `plan`, whose result will be the file `out`."""

    def __init__(self, out: Path, plan: Plan) -> None:
        self.folder, self._plan = out.with_name(f"{out.name}.runs"), plan
        self._manifest = self.folder / "plan.json"

    @property
    def begun(self) -> bool:
        """Whether some sweep has recorded its plan here."""
        return self._manifest.exists()

    def begin(self) -> None:
        """Record the plan, or check that it is the one already recorded."""
        if not self.begun:
            content = {"format_version": FORMAT_VERSION, "plan": self._plan.description}
            write_text(self._manifest, json.dumps(content, indent=1) + "\n")
            return
        try:
            content = json.loads(self._manifest.read_bytes())
            newer, before = content["format_version"] > FORMAT_VERSION, content.get("plan")
        except (KeyError, TypeError, ValueError, RecursionError):
            raise ValueError(f"{self._manifest} is damaged; {START_AGAIN}") from None
        if newer:
            raise ValueError(
                f"{self.folder} has format version {content['format_version']}, newer than the"
                f" {FORMAT_VERSION} that this perfcasc reads: upgrade perfcasc"
            )
        check_same_plan(before, self._plan, self.folder)

    def _path(self, run: Run) -> Path:
        return self.folder / f"run-{'-'.join(map(str, run.place))}.npz"

    def _stamp(self, run: Run) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, "plan": self._plan.fingerprint, "seed": run.seed}

    def write(self, run: Run, result: xr.Dataset) -> None:
        """Keep a finished run, atomically."""
        variables: Mapping[Any, Any] = result.variables
        layout = {
            name: {"dims": item.dims, "attrs": item.attrs, "is_coordinate": name in result.coords}
            for name, item in variables.items()
        }
        about = json.dumps([self._stamp(run), layout], default=lambda value: value.tolist())
        arrays = [
            item.values.astype(str) if item.dtype.kind == "O" else item.values
            for item in variables.values()
        ]
        with replacing(self._path(run)) as scratch, scratch.open("wb") as file:
            np.savez(file, *arrays, about=np.bytes_(about))

    def read(self, run: Run) -> xr.Dataset | None:
        """The result of `run`, or None if it has still to be done."""
        path = self._path(run)
        if not path.exists():
            return None
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
                stamp, layout = json.loads(stored["about"].item())
                variables = {
                    name: (form["dims"], stored[f"arr_{place}"], form["attrs"])
                    for place, (name, form) in enumerate(layout.items())
                }
            if stamp == self._stamp(run):
                coordinates = [name for name, form in layout.items() if form["is_coordinate"]]
                return xr.Dataset(variables).set_coords(coordinates)
        except Exception:  # zipfile and numpy report damage through many kinds of exception
            pass
        warnings.warn(f"{path} is damaged or from another sweep, so it is run again", stacklevel=2)
        return None

    def clear(self) -> None:
        """Delete the checkpoints, and their folder unless something else is in it."""
        for pattern in ("run-*.npz", ".*.partial", self._manifest.name):
            for path in self.folder.glob(pattern):
                path.unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            self.folder.rmdir()
