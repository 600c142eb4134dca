"""A digest of the code that computes a step, so that only a change to that code redoes it."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_ENTRIES = {"limits": "signals.limits", "registration": "anatomy.coregistration"}
# Of all that a step imports, these turn its inputs into numbers. The rest chooses the inputs, which are in the key.
_COMPUTING = ("measures.", "signals.", "anatomy.", "dataset.formats.", "statistics.ranks")
_ONLY_CHOOSING = ("signals.selection", "dataset.formats.tables", "dataset.formats.choice", "anatomy.files")


@cache
def code_version(step: str) -> str:
    """`step` is an analysis, `limits` or `registration`. Comments, docstrings and layout do not count."""
    waiting, reached = [_ENTRIES.get(step, f"analyses.{step}.compute")], set[str]()
    while waiting:
        if (module := waiting.pop()) not in reached and module not in _ONLY_CHOOSING:
            reached.add(module)
            waiting += _imports(module)
    computing = sorted(module for module in reached if module.startswith((*_COMPUTING, f"analyses.{step}.")))
    return hashlib.sha256(b"".join(map(_digest, computing))).hexdigest()[:16]


@cache
def _digest(module: str) -> bytes:
    return hashlib.sha256(repr(list(_tokens(_tree(module)))).encode()).digest()


def _path(module: str) -> Path:
    return _PACKAGE.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _tree(module: str) -> ast.Module:
    return ast.parse(_path(module).read_bytes())


@cache
def _imports(module: str) -> list[str]:
    names = []
    for node in ast.walk(_tree(module)):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith(f"{_PACKAGE.name}."):
            source = str(node.module).partition(".")[2]
            names += [source, *(f"{source}.{alias.name}" for alias in node.names)]
    return [name for name in names if _path(name).is_file()]


def _tokens(node: object) -> Iterator[str]:
    """Unlike `ast.dump`, this is the same in every version of Python: empty fields leave no trace."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.AST):
        yield f"{type(node).__name__}("
        for _, value in ast.iter_fields(node):
            yield from _tokens(value)
        yield ")"
    elif isinstance(node, list):
        for item in node:
            yield from _tokens(item)
    elif node is not None:
        yield repr(node)
