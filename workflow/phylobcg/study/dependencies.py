"""The source files that can change a job's result. Rules declare them as inputs.

Snakemake does not rerun a job when a module that it imports has changed.
"""

import ast
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec, resolve_name
from pathlib import Path

# Names, colours, messages and file handling: an edit to these changes no number.
_INERT = {"phylobcg", "phylobcg.errors", "phylobcg.methods", "phylobcg.storage"}
# Their functions import writers and readers on behalf of other callers, and never for a fit.
_TOP_LEVEL_ONLY = {"phylobcg.network.result", "phylobcg.network.comparison"}


@cache
def source_files(*modules: str) -> tuple[str, ...]:
    """These modules, all that they import from their packages, and their templates."""
    packages = {"phylobcg", *(module.partition(".")[0] for module in modules)}
    for module in modules:
        if _locate(module) is None:
            raise ModuleNotFoundError(f"There is no module {module}.")
    pending, seen, files = list(modules), set(_INERT), set()
    while pending:
        module = pending.pop()
        if module in seen or module.partition(".")[0] not in packages:
            continue
        seen.add(module)
        if path := _locate(module):
            files |= {path, *_assets(path)}
            pending += [module.rpartition(".")[0], *_imports(module, path)]
    return tuple(sorted(map(str, files)))


@cache
def _locate(module: str) -> Path | None:
    """Found without importing anything. None for a name that is not a module's."""
    top, *parts = module.split(".")
    spec = find_spec(top)
    if spec is None or spec.origin is None:
        return None
    if not parts:
        return Path(spec.origin)
    stem = Path(spec.origin).parent.joinpath(*parts)
    return next(filter(Path.is_file, (stem / "__init__.py", stem.with_suffix(".py"))), None)


def _assets(path: Path) -> list[Path]:
    return list(path.parent.glob("assets/[!.]*")) if path.name == "__init__.py" else []


@cache
def _imports(module: str, path: Path) -> list[str]:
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
    """At any depth, but for those that only a type checker reads."""
    for node in ast.iter_child_nodes(parent):
        is_typing = isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")
        if not (is_typing or isinstance(node, ast.expr)):
            yield node
            yield from _statements(node)
