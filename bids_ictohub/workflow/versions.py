"""A digest of the code that computes a step, so that only a change to that code redoes it.

It covers every top-level definition that the step's entry can reach by name, across imports. A class brings its
methods and bases, and an annotation the class of what arrives. Code that is looked up by a computed name, or that
registers itself from another module, is not seen.
"""

import ast
import hashlib
import re
import sys
from collections import defaultdict
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

from bids_ictohub.caches import kept_text
from bids_ictohub.derivatives.atomic import checksum

_PACKAGE = Path(__file__).parents[1]
_ENTRIES = {
    "limits": ("signals.limits", "detect_seizures", "estimate_offset"),
    "stimuli": ("signals.stimuli", "trains_in"),
    "registration": ("anatomy.coregistration", "align"),
}
# Not followed: a correction says itself which steps it redoes.
_CORRECTIONS = f"{_PACKAGE.name}.revisions"
# The name of statements that do more than define one, and so count with any part of their module.
_ALWAYS = ""


@cache
def code_version(step: str) -> str:
    """`step` is an analysis, `limits`, `stimuli` or `registration`."""
    entry = _ENTRIES.get(step, (f"analyses.{step}.compute", "COMPUTATION"))
    # Following the definitions takes a second, which the next run of the very same source can save.
    return kept_text(f"digest-{step}", source_checksum(), lambda: digest_of(*entry))


@cache
def source_checksum() -> str:
    """Changes with any byte of the package's Python code."""
    files = [(path.relative_to(_PACKAGE).as_posix(), checksum(path.read_bytes())) for path in _PACKAGE.rglob("*.py")]
    return checksum(repr([sys.version, *sorted(files)]).encode())


@cache
def digest_of(module: str, *names: str) -> str:
    """Of these definitions in a module such as `signals.filters`, or of all of it, and of all that they use.

    Comments, docstrings and layout do not count.
    """
    module = f"{_PACKAGE.name}.{module.removeprefix(f'{_PACKAGE.name}.')}"
    if not _path(module) or not {*_definitions(module), *_imports(module)} >= set(names):
        raise LookupError(f"There is no {module} that defines {', '.join(names) or 'anything'}.")
    waiting, seen, texts = {f"{module}.{name}" for name in names} or {module}, set[str](), set[str]()
    while waiting:
        seen.add(dotted := waiting.pop())
        for text, uses in _meanings(dotted):
            texts.add(text)
            waiting |= uses - seen
    return hashlib.sha256("\n".join(sorted(texts)).encode()).hexdigest()[:16]


@cache
def _meanings(dotted: str) -> list[tuple[str, set[str]]]:
    """Each definition or import that a full name may stand for, as text, with the full names that it uses."""
    (module, *rest), found = dotted.split("."), []
    # A package's own name may hide its submodule, so both count.
    while _path(module) and module != _CORRECTIONS:
        definitions, imports = _definitions(module), _imports(module)
        # A module that is passed around whole may be asked for anything.
        for name in (rest[0], _ALWAYS, "*") if rest else {*definitions, *imports}:
            for place, statement in enumerate(definitions.get(name, ())):
                text, uses = _read(statement, module)
                found.append((f"{module}.{name} {place} {text}", uses))
            for target in imports.get(name, ()):
                further = ".".join([target, *rest[name != "*" :]])
                # The limit ends the round of `from .name import name`, which lengthens the name each time.
                found.append((f"{module}.{name} {target}", {further} if further.count(".") < 16 else set()))
        if not rest:
            break
        module += f".{rest.pop(0)}"
    return found


@cache
def _path(module: str) -> Path | None:
    package, *parts = module.split(".")
    stem = _PACKAGE.joinpath(*parts)
    candidates = (stem / "__init__.py", stem.with_suffix(".py")) if package == _PACKAGE.name else ()
    return next((path for path in candidates if path.is_file()), None)


@cache
def _body(module: str) -> list[ast.stmt]:
    path = _path(module)
    return ast.parse(path.read_bytes()).body if path else []


@cache
def _definitions(module: str) -> dict[str, list[ast.stmt]]:
    found = defaultdict[str, list[ast.stmt]](list)
    for statement in _body(module):
        match statement:
            case ast.Import() | ast.ImportFrom() | ast.Expr(ast.Constant()):
                pass
            case ast.If(ast.Name("TYPE_CHECKING"), body, []) if all(isinstance(one, ast.ImportFrom) for one in body):
                pass
            case ast.Assign() | ast.AnnAssign():
                targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
                for one in (part for target in targets for part in getattr(target, "elts", [target])):
                    found[one.id if isinstance(one, ast.Name) else _ALWAYS].append(statement)
            case ast.FunctionDef() | ast.ClassDef():
                # A decorator of this module may keep a register, through which the function is called.
                nodes = (node for decorator in statement.decorator_list for node in ast.walk(decorator))
                decorators = {node.id for node in nodes if isinstance(node, ast.Name)}
                for name in {statement.name, *decorators & found.keys()}:
                    found[name].append(statement)
            case _:
                found[_ALWAYS].append(statement)
    return dict(found)


@cache
def _imports(module: str) -> dict[str, set[str]]:
    """The full names that each imported name stands for, also inside functions."""
    is_package = str(_path(module)).endswith("__init__.py")
    found, waiting = defaultdict(set), list[ast.AST](_body(module))
    while waiting:
        match node := waiting.pop():
            case ast.Import(aliases):
                for alias in aliases:
                    target = alias.name if alias.asname else alias.name.partition(".")[0]
                    found[alias.asname or target].add(target)
            case ast.ImportFrom(source, aliases, level):
                source = resolve_name("." * level + (source or ""), module if is_package else module.rpartition(".")[0])
                for alias in aliases:
                    found[alias.asname or alias.name].add(f"{source}.{alias.name}".removesuffix(".*"))
            case _:
                for field in ("body", "orelse", "handlers", "finalbody", "cases"):
                    waiting += getattr(node, field, ())
    return dict(found)


@cache
def _read(statement: ast.stmt, module: str) -> tuple[str, set[str]]:
    """Its digest, and the full names in it. Empty fields, which each new Python adds, leave no trace."""
    tokens, uses = list[str](), set[str]()

    def visit(node: object, suffix: str, is_annotation: bool) -> None:
        if isinstance(node, list):
            for item in node:
                visit(item, "", is_annotation)
        elif not isinstance(node, ast.AST):
            tokens.append(repr(node))
        elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
            if isinstance(node, ast.Name):
                uses.add(node.id + suffix)
            elif is_annotation and isinstance(node, ast.Constant):
                uses.update(re.findall(r"\w+(?:\.\w+)*", str(node.value)))
            suffix = f".{node.attr}{suffix}" if isinstance(node, ast.Attribute) else ""
            tokens.append(f"{type(node).__name__}(")
            for field, value in ast.iter_fields(node):
                if value not in (None, []) and field != "ctx":
                    tokens.append(f"{field}=")
                    visit(value, suffix, is_annotation or field in ("annotation", "returns"))
            tokens.append(")")

    visit(statement, "", False)
    known = {*_definitions(module), *_imports(module)}
    outer = {f"{module}.{use}" for use in uses if use.partition(".")[0] in known or "*" in known}
    return hashlib.sha256(" ".join(tokens).encode()).hexdigest(), outer
