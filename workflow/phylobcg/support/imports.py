"""The source files behind a module, which decide when work that was kept is out of date.

Snakemake does not rerun a job, nor Numba recompile a kernel, when an imported module has changed.
So rules declare these files as inputs, and compiled code and checkpoints are keyed on them.
"""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import find_spec, resolve_name
from pathlib import Path

# Names, colours, messages and file handling: an edit to these changes no number.
_INERT = {"phylobcg", "phylobcg.errors", "phylobcg.methods", "phylobcg.support.storage"}
# Their functions import analyses, writers and readers for other callers, never for a study's fit.
_TOP_LEVEL_ONLY = {
    *("phylobcg.fitting", "phylobcg.comparing"),
    *("phylobcg.network.result", "phylobcg.network.comparison"),
    *("phylobcg.results.fit", "phylobcg.results.joint_fit"),
}


@cache
def source_files(*modules: str) -> tuple[str, ...]:
    """Return the files of these modules, of all that they import from their packages, and
    assets."""
    for module in modules:
        if _locate(module) is None:
            raise ModuleNotFoundError(f"There is no module {module}.")
    return tuple(sorted(map(str, _reached(modules, {_top(module) for module in modules}))))


def _top(module: str) -> str:
    return module.partition(".")[0]


@cache
def source_digest(module: str, path: Path) -> str:
    """Return a hash of the module in this file, which may be a script, and of all that it
    imports."""
    imported = _reached(_imports(module, path), {_top(module)}) - {path}
    return _hash(file.read_bytes() for file in [path, *sorted(imported)])


def logic_digest(files: Iterable[str | Path]) -> str:
    """Return a hash of Python files that ignores comments, docstrings and the wording of
    messages."""
    return _hash(_logic(Path(file)) for file in files)


def _hash(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]


@cache
def _logic(path: Path) -> bytes:
    """Return the file's syntax tree without any text that has a space, which is meant for
    people."""
    tree = ast.parse(path.read_bytes(), path)
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and " " in node.value:
            node.value = ""
    return ast.dump(tree).encode()


def _reached(modules: Iterable[str], packages: set[str]) -> set[Path]:
    """Return the files that these modules reach through their imports within these packages."""
    pending, seen, files = list(modules), set(_INERT), set[Path]()
    while pending:
        module = pending.pop()
        if module in seen or _top(module) not in {"phylobcg", *packages}:
            continue
        seen.add(module)
        if path := _locate(module):
            files |= {path, *_assets(path)}
            pending += [module.rpartition(".")[0], *_imports(module, path)]
    return files


@cache
def _locate(module: str) -> Path | None:
    """Find a module's file without importing anything. Return None if the name is not a
    module's."""
    top, *parts = module.split(".")
    spec = find_spec(top)
    if spec is None or spec.origin is None:
        return None
    if not parts:
        return Path(spec.origin)
    stem = Path(spec.origin).parent.joinpath(*parts)
    return next(filter(Path.is_file, (stem / "__init__.py", stem.with_suffix(".py"))), None)


def _assets(path: Path) -> list[Path]:
    return list(path.parent.glob("assets/**/[!.]*.*")) if path.name == "__init__.py" else []


@cache
def _imports(module: str, path: Path) -> list[str]:
    """Return every name in the module's imports that may be a module."""
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    tree = ast.parse(path.read_bytes(), path)
    names = []
    for node in tree.body if module in _TOP_LEVEL_ONLY else _statements(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return names


def _statements(parent: ast.AST) -> Iterator[ast.AST]:
    """Yield the statements at any depth, except those that only a type checker reads."""
    for node in ast.iter_child_nodes(parent):
        is_typing = isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")
        if not (is_typing or isinstance(node, ast.expr)):
            yield node
            yield from _statements(node)
