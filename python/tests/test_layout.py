"""The rules of docs/architecture.md on what may include what."""

import ast
import graphlib
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]

# Each folder may include those before it.
ORDER = [
    "include/mzles",
    *(f"kernels/{name}" for name in ("core", "terms", "periodic", "gradients", "channel")),
    *(f"kernels/{name}" for name in ("cpu", "cuda")),
    "kernels",
    *(
        f"src/{name}"
        for name in (
            "io",
            "fields",
            "case",
            "backends",
            "schemes",
            "flows",
            "outputs",
            "terms",
            "closures",
        )
    ),
    *(f"src/{name}" for name in ("stepping", "gradients", "analysis", "module", "records")),
    *(f"src/{name}" for name in ("import", "starts", "run", "bench", "sweep", "cli")),
]


def sources(*folders):
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*.[ch]*")]
    return [str(path.relative_to(ROOT)) for path in paths if path.suffix != ".cmake"]


def includes(file):
    names = re.findall(r'^#include "(?!generated/)(.+)"', (ROOT / file).read_text(), re.MULTILINE)
    return {f"include/{name}" if name.startswith("mzles/") else name for name in names}


def reached_from(files):
    reached, waiting = set(), set(files)
    while waiting:
        reached |= waiting
        waiting = set().union(*map(includes, waiting)) - reached
    return reached


def rank(file):
    return next(i for i, folder in enumerate(ORDER) if file.startswith(f"{folder}/"))


def test_includes_point_one_way():
    files = sources("include", "kernels", "src")
    assert len(files) > 100
    assert [(f, other) for f in files for other in includes(f) if rank(other) > rank(f)] == []


def test_reading_a_case_includes_no_device_code():
    reached = reached_from(sources("src/case"))
    assert "include/mzles/case.hpp" in reached
    assert [file for file in reached if file.startswith("kernels/")] == []


def test_no_kernel_sees_a_case():
    reached = reached_from(sources("kernels", "src/closures", "src/module"))
    assert "src/stepping/stepper.hpp" in reached
    assert "include/mzles/case.hpp" not in reached


def test_nothing_includes_a_closure():
    listed = re.search(r"set\(closures([^)]+)", (ROOT / "src/closures/list.cmake").read_text())
    closures = {f"src/closures/{name}.hpp" for name in listed[1].split()}
    assert closures < set(sources("src"))
    assert [file for file in sources("src") if includes(file) & closures] == []


def test_the_package_has_no_import_cycle():
    """Not even within a function, or for the types alone."""
    graph = {}
    for path in (ROOT / "python/mzles").rglob("*.py"):
        name = ".".join(path.relative_to(ROOT / "python").with_suffix("").parts)
        graph[name] = set()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                graph[name] |= {node.module, *(f"{node.module}.{one.name}" for one in node.names)}
            elif isinstance(node, ast.Import):
                graph[name] |= {one.name for one in node.names}
    assert "mzles.datasets" in graph["mzles.results"]
    graphlib.TopologicalSorter(graph).prepare()
