"""The outcome of a validation, and its stored form results.json."""

import json
import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from jinja2 import TemplateError

from perfcasc.base.atomic import write_text
from perfcasc.base.files import checked_path

from .statement import VERDICTS

FORMAT_VERSION = 1
_LARGEST_FILE = 200 * 2**20


def surprising(entry: dict[str, Any]) -> bool:
    """Whether a claim's verdict is not the expected one, or its correction is not borne out."""
    unsupported = entry["correction"] and entry["correction"]["status"] in ("disagrees", "weak")
    return bool(entry["verdict"] != entry["expected"] or unsupported)


@dataclass(frozen=True, repr=False)
class Results:
    """A finished validation. `data` is the content of results.json, and all the report needs."""

    data: dict[str, Any]

    @property
    def claims(self) -> list[dict[str, Any]]:
        """One entry for each claim, with its verdict and evidence."""
        return list(self.data["claims"])

    @property
    def verdicts(self) -> dict[str, str]:
        """The verdict of each claim, by id."""
        return {entry["id"]: entry["verdict"] for entry in self.claims}

    @property
    def counts(self) -> dict[str, int]:
        """How many claims got each verdict."""
        tally = Counter(self.verdicts.values())
        return {verdict: tally[verdict] for verdict in VERDICTS}

    @property
    def unexpected(self) -> list[str]:
        """The ids of claims whose verdict is not the expected one, or whose correction fails."""
        return [entry["id"] for entry in self.claims if surprising(entry)]

    def html(self) -> str:
        """The report, as one self-contained page."""
        from .report.page import render

        return render(self)

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write results.json and report.html into `folder`; return the path of the report."""
        folder = checked_path(folder)
        write_text(folder / "results.json", json.dumps(self.data, allow_nan=False) + "\n")
        report = folder / "report.html"
        write_text(report, self.html())
        return report

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Self:
        """Open a results.json."""
        path = checked_path(path)
        try:
            if path.stat().st_size > _LARGEST_FILE:
                raise ValueError("at over 200 MB it is too large to be one")
            data = json.loads(path.read_bytes())
        except OSError as error:
            raise ValueError(f"cannot read {path}: {error.strerror}") from None
        except (ValueError, RecursionError) as error:
            raise ValueError(f"{path} is damaged or is not a results.json: {error}") from None
        version = data.get("format_version") if isinstance(data, dict) else None
        if type(version) is not int or version < 1:
            raise ValueError(f"{path} is not a results.json: it has no valid format_version")
        if version > FORMAT_VERSION:
            raise ValueError(
                f"{path} has format version {version}, and this perfcasc reads up to "
                f"{FORMAT_VERSION}: upgrade perfcasc"
            )
        _check_shape(data, path)
        results = cls(data)
        try:
            results.html()
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, TemplateError):
            raise ValueError(f"{path} is damaged: no report can be made from it") from None
        return results

    def __repr__(self) -> str:
        tally = ", ".join(f"{number} {name}" for name, number in self.counts.items() if number)
        return f"<Results: {tally}>"

    def _repr_html_(self) -> str:
        from .report.page import render_table

        return render_table(self)


_PARTS = dict.fromkeys(("settings", "versions", "standard", "derivations"), dict) | dict.fromkeys(
    ("claims", "definitions", "figures"), list
)
_CLAIM_FIELDS = ("id", "title", "paper", "verdict", "expected", "correction", "evidence")


def _check_shape(data: dict[str, Any], path: str | os.PathLike[str]) -> None:
    for name, kind in _PARTS.items():
        if not isinstance(data.get(name), kind):
            raise ValueError(f"{path} is damaged: {name!r} is missing or of the wrong kind")
    for place, entry in enumerate(data["claims"], 1):
        if not isinstance(entry, dict) or any(name not in entry for name in _CLAIM_FIELDS):
            raise ValueError(f"{path} is damaged: claim {place} lacks a field")
        if entry["verdict"] not in VERDICTS:
            raise ValueError(f"{path} is damaged: claim {place} has an unknown verdict")
