"""Where compiled code is kept: folders that belong to the user, and the kernels that an image ships."""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from bids_ictohub.errors import OutputError

_AVX2 = "+avx,+avx2,+bmi,+bmi2,+cmov,+crc32,+cx16,+cx8,+f16c,+fma,+fxsr,+lzcnt,+mmx,+movbe,+popcnt,+sahf,+sse,+sse2,"
_AVX2 += "+sse3,+sse4.1,+sse4.2,+ssse3,+xsave"
# LLVM's names for families of processors, the fastest first, with every instruction set that each name allows.
FAMILIES = {"x86-64-v4": f"{_AVX2},+avx512bw,+avx512cd,+avx512dq,+avx512f,+avx512vl", "x86-64-v3": _AVX2}


def _is_ours(folder: Path) -> bool:
    """Create the folder, and trust it only if nobody else could have put code into it."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return False
    if not hasattr(os, "getuid"):
        return os.access(folder, os.W_OK)
    private = status.st_uid == os.getuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return stat.S_ISDIR(status.st_mode) and private and os.access(folder, os.W_OK)


@cache
def cache_root() -> Path:
    """The user's cache folder, else one named after their UID in the temporary folder."""
    home = os.environ.get("HOME")
    bases = [os.environ.get("XDG_CACHE_HOME"), home and Path(home).is_dir() and f"{home}/.cache"]
    for base in bases:
        if base and _is_ours(Path(base, "bids-ictohub")):
            return Path(base, "bids-ictohub")
    try:
        user = os.getuid() if hasattr(os, "getuid") else "user"
        folder = Path(tempfile.gettempdir(), f"bids-ictohub-{user}")
        return folder if _is_ours(folder) else Path(tempfile.mkdtemp(prefix="bids-ictohub-"))
    except OSError:
        raise OutputError("No folder is writable for compiled code. Set TMPDIR to a writable folder.") from None


def kept_text(name: str, made_from: str, make: Callable[[], str]) -> str:
    """What `make` gives, from the user's cache if it holds that whole. `made_from` is all that decides the text.

    Nothing of a patient is kept here.
    """

    def seal(text: str) -> str:
        return hashlib.sha256(f"{made_from}\n{text}".encode()).hexdigest()

    with suppress(OSError, ValueError):
        sealed, _, text = (cache_root() / f"{name}.txt").read_text("utf-8").partition("\n")
        if sealed == seal(text):
            return text
    text = make()
    with suppress(OSError):
        (cache_root() / f"{name}.txt").write_text(f"{seal(text)}\n{text}", "utf-8")
    return text


def kernel_version() -> str:
    """numba notices a change only in a kernel's own file, not in those that it calls."""
    sources = sorted(Path(__file__).with_name("measures").rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


def shipped_folder(root: str, family: str) -> Path:
    return Path(root, f"{kernel_version()}-{family}")


def family_of_this_processor() -> str | None:
    """The fastest whose every instruction both the processor and the system support."""
    from llvmlite import binding

    with suppress(RuntimeError):  # LLVM cannot tell on every system.
        present = set(binding.get_host_cpu_features().flatten().split(","))
        return next((name for name, needed in FAMILIES.items() if present >= set(needed.split(","))), None)
    return None


def _choose_shipped_kernels() -> None:
    """numba loads only what was compiled for its own target, so aim it at this processor's family."""
    root = os.environ.get("ICTOHUB_KERNELS")
    is_decided = "numba" in sys.modules or {"NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX"} & {*os.environ}
    if root and not is_decided and (family := family_of_this_processor()) and shipped_folder(root, family).is_dir():
        os.environ.update(NUMBA_CPU_NAME=family, NUMBA_CPU_FEATURES=FAMILIES[family])


@cache
def shipped_kernels() -> Path | None:
    """The image's read-only kernels for numba's target, if it has any."""
    root, family = os.environ.get("ICTOHUB_KERNELS"), os.environ.get("NUMBA_CPU_NAME")
    return shipped_folder(root, family) if root and family in FAMILIES else None


def prepare_caches() -> None:
    """Point numba, matplotlib, MNE and the validator at writable folders. Call before importing them."""
    _choose_shipped_kernels()
    names = {"NUMBA_CACHE_DIR": f"numba-{kernel_version()}", "MPLCONFIGDIR": "matplotlib", "DENO_DIR": "deno"}
    for variable, name in names.items():
        if not _is_writable(os.environ.get(variable)):
            (cache_root() / name).mkdir(exist_ok=True)
            os.environ[variable] = str(cache_root() / name)
    if not _is_writable(os.environ.get("HOME"), create=False):
        os.environ["_MNE_FAKE_HOME_DIR"] = str(cache_root())
        os.environ["XDG_CACHE_HOME"] = str(cache_root())
    try:
        Path.home()
    except RuntimeError:  # pybids asks for it on import.
        os.environ["HOME"] = str(cache_root())


def _is_writable(folder: str | None, *, create: bool = True) -> bool:
    if not folder:
        return False
    try:
        if create:
            Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)
