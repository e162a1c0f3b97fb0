"""Lists the messages that lack a translation: python packaging/launch.py tool messages [--prune]

It prints them as lines to fill in. With --prune it first deletes the translations that no message uses.
"""

import ast
import json
import sys
import tomllib
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parent.parent
FILES = sorted((ROOT / "resources" / "pingcha_resources" / "translations").glob("*.toml"))


@cache
def catalogue() -> dict[str, list[str]]:
    return {key: pair for path in FILES for key, pair in tomllib.loads(path.read_text("utf-8")).items()}


@cache
def marked_messages() -> dict[str, str]:
    """Each message that the source marks with `_` or `N_`, with the first file that has it."""
    found: dict[str, str] = {}
    for path in sorted([*(ROOT / "app").rglob("*.py"), *(ROOT / "forms").rglob("*.py")]):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("_", "N_"):
                if not isinstance(node.args[0], ast.Constant):
                    sys.exit(f"{path}:{node.lineno}: a message must be a literal")
                found.setdefault(str(node.args[0].value), path.relative_to(ROOT).as_posix())
    return found


def prune() -> None:
    """A message that is translated twice keeps its first line."""
    wanted = set(marked_messages())
    for path in FILES:
        kept = []
        for line in path.read_text("utf-8").splitlines(keepends=True):
            messages = tomllib.loads(line).keys()
            if messages <= wanted:
                kept.append(line)
                wanted -= messages
        path.write_text("".join(kept), "utf-8", newline="\n")


if __name__ == "__main__":
    if "--prune" in sys.argv:
        prune()
    last = None
    for message, source in marked_messages().items():
        if message not in catalogue():
            if source != last:
                print(f"# {source}")
            last = source
            print(f'{json.dumps(message, ensure_ascii=False)} = ["", ""]')
