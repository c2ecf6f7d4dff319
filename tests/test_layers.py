import ast

LAYERS = ["grammar", "dsl", "solvers", "reductions", "gadgetry"]


def imported(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_each_layer_imports_only_those_below_it(root):
    seen = set()
    for level, layer in enumerate(LAYERS):
        for file in (root / layer).rglob("*.py"):
            for name in imported(file):
                package, part = [*name.split("."), ""][:2]
                assert package not in LAYERS[:-1], f"{file} imports {name} by its folder's name"
                if package == "gadgetry":
                    used = part if part in LAYERS else "gadgetry"
                    assert used in LAYERS[: level + 1], f"{file} imports {name}"
                    seen.add((layer, used))
    assert {("dsl", "grammar"), ("reductions", "solvers"), ("gadgetry", "dsl")} <= seen
