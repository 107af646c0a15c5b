"""A package imports only from those above it in the map of the code."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = re.findall(r"^\| `(\w+)/`", (ROOT / "docs/architecture.md").read_text().split("| Beside")[0], re.M)[
    1:
]


def test_the_map_names_every_package():
    assert sorted(LAYERS) == sorted(path.parent.name for path in (ROOT / "henmodel").glob("*/__init__.py"))


def test_imports_flow_one_way():
    backwards = [
        f"{path.relative_to(ROOT)} imports {imported}"
        for rank, layer in enumerate(LAYERS)
        for path in (ROOT / "henmodel" / layer).rglob("*.py")
        for imported in re.findall(r"^\s*(?:from|import) henmodel\.(\w+)", path.read_text("utf-8"), re.M)
        if imported in LAYERS[rank + 1 :]
    ]
    assert backwards == []
