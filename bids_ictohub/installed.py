"""The files that other packages ship."""

from importlib.util import find_spec
from pathlib import Path


def package_folder(name: str) -> Path | None:
    """Found without importing the package, which can take seconds. `None` if it is not installed."""
    package = find_spec(name)
    return Path(package.origin).parent if package and package.origin else None
