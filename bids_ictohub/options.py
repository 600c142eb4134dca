"""The base of every group of settings, and the value types they share."""

import re
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field


class Options(BaseModel):
    """A section of the settings file. Each field's docstring is its entry in the manual."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, allow_inf_nan=False, defer_build=True
    )
    # Settings that act only on stored results, so that changing one computes nothing again.
    evaluation_only: ClassVar[tuple[str, ...]] = ()

    def for_computing(self) -> Self:
        return self.model_copy(update={name: type(self).model_fields[name].default for name in self.evaluation_only})


def _ascending(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] >= limits[1]:
        raise ValueError("the first value must be below the second")
    return limits


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ValueError(f"not a regular expression ({error})") from None
    return pattern


def matches_any(patterns: tuple[str, ...], text: str) -> bool:
    """Whether one of the patterns matches the whole text, in any letter case."""
    return any(re.fullmatch(pattern, text, re.IGNORECASE) for pattern in patterns)


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Settings with `changes` laid over `base`, section by section."""
    sections = {
        name: {**base[name], **values}
        for name, values in changes.items()
        if isinstance(values, dict) and isinstance(base.get(name), dict)
    }
    return {**base, **changes, **sections}


Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Count = Annotated[int, Field(ge=1)]
Share = Annotated[float, Field(ge=0, le=1)]
Interval = Annotated[tuple[float, float], AfterValidator(_ascending)]
Band = Annotated[tuple[Positive, Positive], AfterValidator(_ascending)]
Patterns = tuple[Annotated[str, AfterValidator(_compiles)], ...]
