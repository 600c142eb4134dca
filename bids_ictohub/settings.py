"""All settings: one section for each shared step and one for each analysis."""

import difflib
import tomllib
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError, create_model

from bids_ictohub import analyses
from bids_ictohub.anatomy.settings import AnatomySettings
from bids_ictohub.dataset.clinical.conventions import Conventions
from bids_ictohub.dataset.clinical.interictal import InterictalSettings
from bids_ictohub.dataset.formats.tables import decode
from bids_ictohub.errors import MissingInputError, UsageError
from bids_ictohub.figures.settings import ReportSettings
from bids_ictohub.options import Options
from bids_ictohub.signals.settings import LimitSettings, SignalSettings


class Settings(Options):
    """The shared sections; `resolve` returns a subclass that also has the analyses'."""

    dataset: Conventions = Field(default_factory=Conventions)
    signals: SignalSettings = Field(default_factory=SignalSettings)
    limits: LimitSettings = Field(default_factory=LimitSettings)
    interictal: InterictalSettings = Field(default_factory=InterictalSettings)
    anatomy: AnatomySettings = Field(default_factory=AnatomySettings)
    report: ReportSettings = Field(default_factory=ReportSettings)

    def of(self, analysis: str) -> Any:
        return getattr(self, analysis)


_SECTIONS: dict[str, Any] = {
    name: (kind := analyses.settings_type(name), Field(default_factory=kind))
    for name in (*analyses.NAMES, *analyses.SHARED_STEPS)
}
AllSettings = create_model("AllSettings", __base__=Settings, __module__=__name__, **_SECTIONS)


def section_types() -> dict[str, Any]:
    return {name: field.annotation for name, field in AllSettings.model_fields.items()}


def resolve(values: dict[str, Any], source: str = "The settings") -> Settings:
    try:
        return AllSettings.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
        section, *rest = map(str, fault["loc"])
        place = f"[{section}] {rest[0]}" if rest else f"[{section}]"
        if fault["type"] == "extra_forbidden":
            known = list(section_types()[section].model_fields if rest else section_types())
            nearest = difflib.get_close_matches((rest or [section])[0], known, 1, 0)[0]
            raise UsageError(f"{source}: {place} is unknown (nearest: {nearest}). See docs/settings.md.") from None
        raise UsageError(f"{source}: {place} = {fault['input']!r}: {fault['msg']}. See docs/settings.md.") from None


def read_config(path: Path) -> dict[str, Any]:
    """The values that a TOML file sets, checked."""
    try:
        values = tomllib.loads(decode(path.read_bytes()))
    except OSError as error:
        raise MissingInputError(f"{path} cannot be read: {error.strerror}. Check --config-file.") from None
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{path.name} is not valid TOML: {error}. Mend that line.") from None
    except RecursionError:
        raise UsageError(f"{path.name} is nested too deeply for a settings file. See docs/settings.md.") from None
    resolve(values, path.name)
    return values
