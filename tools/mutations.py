"""Changes the code behind the verdicts, one slip at a time, to see that a test notices each.

    python packaging/launch.py tool mutations [TEST_FILE[:MODULE_ENDING[:LINE,LINE…]] …]

A test file of verdicts names what it guards: `GUARDS = {"a.module": ["function", "CONSTANT", …]}`. In those,
each number is doubled, each operator is exchanged for its opposite, each minus sign is dropped, and each
`abs`, `sqrt`, `min` and `max` is tampered with. Numbers that only set places, widths or indexes are left alone.
Only that file's tests are run, so a recorded result can't stand in for a limit that was worked out by hand.
A change that makes no difference is excused by its line in the file's `EQUIVALENT`, with the reason.
It needs `os.fork`, which Windows lacks.
"""

import ast
import importlib
import os
import signal
import sys
from collections.abc import Iterator
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any

import numpy  # noqa: F401  (loaded once here, and not again for every change)
import pytest

ROOT = Path(__file__).parent.parent

_OPPOSITES: dict[type, type] = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult,
    ast.Lt: ast.Gt, ast.Gt: ast.Lt, ast.LtE: ast.GtE, ast.GtE: ast.LtE,
}  # fmt: skip
_PRINTING = {
    *("_", "N_", "sub", "rich", "Cell", "Column", "Row", "Table", "table", "range", "enumerate", "replace"),
    *(
        "Number",
        "Seconds",
        "Angle",
        "Azimuth",
        "Ratio",
        "metres",
        "millimetres",
        "kilometres",
        "pure",
        "number_in",
    ),
}
_LAYOUT = ("spare", "most", "height", "width", "places")
_SECONDS = 120


def _nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Those that compute."""
    called = getattr(node.func, "id", "") if isinstance(node, ast.Call) else ""
    joins_text = isinstance(node, ast.BinOp) and any(map(_is_text, (node.left, node.right)))
    if (
        called in _PRINTING
        or (isinstance(node, ast.keyword) and node.arg in _LAYOUT)
        or joins_text
        or isinstance(node, ast.JoinedStr | ast.arg)
    ):
        return
    yield node
    for name, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and name not in ("slice", "annotation", "returns"):
                yield from _nodes(child)


def _is_text(node: ast.AST) -> bool:
    if isinstance(node, ast.Call):
        return getattr(node.func, "id", "") in _PRINTING
    return isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str)


def _changed(node: ast.AST) -> ast.expr | None:
    match node:
        case ast.Constant(int(number) | float(number)) if abs(number) > 1e-6 and number is not True:
            return ast.Constant(2 * number)
        case ast.BinOp(left, op, right) if type(op) in _OPPOSITES:
            return ast.BinOp(left, _OPPOSITES[type(op)](), right)
        case ast.Compare(left, [op], rest) if type(op) in _OPPOSITES:
            return ast.Compare(left, [_OPPOSITES[type(op)]()], rest)
        case ast.UnaryOp(ast.USub(), operand) | ast.Call(
            ast.Name("abs" | "sqrt") | ast.Attribute(attr="sqrt"), [operand]
        ):
            return operand
        case ast.Call(ast.Name("min" | "max" as name), arguments, keywords):
            return ast.Call(ast.Name("min" if name == "max" else "max", ast.Load()), arguments, keywords)
    return None


def _mutants(source: str, names: list[str]) -> Iterator[tuple[int, str, str]]:
    """The line, the change in words, and the changed source."""
    found = set()
    lines = source.encode().splitlines(keepends=True)
    for node in ast.walk(ast.parse(source)):
        targets = node.targets if isinstance(node, ast.Assign) else [node]
        own = {
            getattr(n, "name", None) or getattr(n, "id", None)
            for t in targets
            for n in getattr(t, "elts", [t])
        }
        if isinstance(node, ast.stmt) and own & set(names):
            found |= own
            for part in _nodes(node):
                if isinstance(part, ast.expr) and (other := _changed(part)):
                    before = b"".join(lines[: part.lineno - 1]) + lines[part.lineno - 1][: part.col_offset]
                    last = (part.end_lineno or 0) - 1
                    after = lines[last][part.end_col_offset :] + b"".join(lines[last + 1 :])
                    text = f"{before.decode()}({ast.unparse(other)}){after.decode()}"
                    yield part.lineno, f"{ast.unparse(part)} -> {ast.unparse(other)}", text
    if missing := set(names) - found:
        sys.exit(f"GUARDS names what is not there: {sorted(missing)}")


def _passes(test: Path, path: Path | None = None, source: str = "") -> bool:
    """In a process of its own, in which the module at `path` has this source."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    real = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> Any:
        return compile(source, loader.path, "exec") if Path(loader.path) == path else real(loader, name)

    SourceFileLoader.get_code = get_code  # type: ignore[method-assign, assignment]
    for stream in (1, 2) if path else ():
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    signal.alarm(_SECONDS)
    status = pytest.main(
        [
            str(test),
            "-xqq",
            "--tb=no",
            "--assert=plain",
            "-p",
            "no:cacheprovider",
            "-W",
            "ignore::pytest.PytestConfigWarning",
        ]
    )
    sys.stdout.flush()
    os._exit(int(status))


def _declared(test: Path, name: str) -> Any:
    assignments = (node for node in ast.parse(test.read_text("utf-8")).body if isinstance(node, ast.Assign))
    return next((ast.literal_eval(a.value) for a in assignments if ast.unparse(a.targets[0]) == name), {})


def _survivors(test: Path, only: str) -> int:
    if not _passes(test):
        sys.exit(f"{test} fails as it stands.")
    only, _colon, lines = only.partition(":")
    excused, tried, survived = _declared(test, "EQUIVALENT"), 0, 0
    for module, names in _declared(test, "GUARDS").items():
        if module.endswith(only):
            top = "forms" if module.startswith("pingcha_forms") else "app"
            path = (ROOT / top).joinpath(*module.split(".")).with_suffix(".py").resolve()
            for line, change, source in _mutants(path.read_text("utf-8"), names):
                if lines and str(line) not in lines.split(","):
                    continue
                tried += 1
                if change not in excused and _passes(test, path, source):
                    survived += 1
                    print(f"{path.relative_to(ROOT.resolve())}:{line}: {change}", flush=True)
    print(f"{test.name}: {tried} changes, {len(excused)} kinds excused, {survived} survived", flush=True)
    return survived


if __name__ == "__main__":
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    importlib.import_module("hypothesis")
    asked = [argument.partition(":")[::2] for argument in sys.argv[1:]]
    tests = [(Path(name), only) for name, only in asked] or [
        (p, "") for p in sorted(ROOT.glob("tests/**/test_*.py")) if _declared(p, "GUARDS")
    ]
    sys.exit(sum(_survivors(test, only) for test, only in tests) > 0)
