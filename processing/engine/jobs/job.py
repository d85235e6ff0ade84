"""A job: everything that one run of an algorithm needs, as a JSON-serialisable value."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

#: What a job returns: its numbers by output key, and ``CLEAR_SKY`` when it had no weather.
Results = dict[str, Any]


@dataclass(frozen=True)
class Job:
    """One run of one algorithm.

    Attributes
    ----------
    algorithm
        The algorithm's id, which is also the module of this package that runs it.
    inputs
        Every input key of the algorithm, checked, with None for those left empty.
    outputs
        Paths of the outputs that were asked for.
    folders
        The keys of those outputs that are folders.
    destinations
        Where the outputs will end up, while `outputs` holds their temporary places.
    """

    algorithm: str
    inputs: Mapping[str, Any]
    outputs: Mapping[str, str]
    folders: Sequence[str] = ()
    destinations: Mapping[str, str] = field(default_factory=dict)

    def __getitem__(self, key: str) -> Any:
        return self.inputs[key]

    def get(self, key: str, default: Any = None) -> Any:
        """An input, or `default` where it is empty or this algorithm does not take it."""
        value = self.inputs.get(key)
        return default if value is None else value

    def output(self, key: str) -> Path | None:
        """Where to write an output, or None if nobody asked for it."""
        return Path(self.outputs[key]) if key in self.outputs else None

    def destination(self, key: str) -> Path | None:
        """Where the user will find an output: for text that names it, not for writing."""
        return Path(self.destinations[key]) if key in self.destinations else self.output(key)

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> Job:
        fields = json.loads(text)
        return cls(**{**fields, "folders": tuple(fields.get("folders", ()))})
