"""Fails if the modules of a crate import each other in a circle.

An import counts toward the module that defines the name, so re-exports are followed, and are no imports themselves.
Cargo already refuses circles between crates.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Names = tuple[str, ...]

NOISE = re.compile(r'//[^\n]*|"(?:\\.|[^"\\])*"|\'(?:\\.|[^\'\\])\'', re.DOTALL)
USE = re.compile(r"(pub(?:\([^)]*\))?\s+)?\buse\s+([^;$]+);")
PATH = re.compile(r"(?<![\w:])\w+(?:::\w+)+")


def leaves(tree: str) -> Iterator[tuple[Names, str]]:
    """Each path of a `use` tree, with the name that it gets."""
    while group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        parts = (group[1] + part.strip() for part in group[2].split(",") if part.strip())
        tree = tree[: group.start()] + ",".join(parts) + tree[group.end() :]
    for leaf in tree.split(","):
        path, _, alias = leaf.strip().partition(" as ")
        names = tuple(path.removesuffix("::self").split("::"))
        yield names, alias or names[-1]


class Crate:
    """A crate's modules, each with its code apart from comments, text and unit tests."""

    def __init__(self, source: Path) -> None:
        self.code: dict[Names, str] = {}
        for file in sorted(source.rglob("*.rs")):
            *folders, stem = file.relative_to(source).with_suffix("").parts
            module = tuple(folders) if stem in ("lib", "mod") else (*folders, stem)
            self.code[module] = NOISE.sub("", file.read_text(encoding="utf-8")).split("#[cfg(test)]\nmod tests {")[0]
        self.names = {
            module: {name: path for _, tree in USE.findall(code) for path, name in leaves(tree)}
            for module, code in self.code.items()
        }

    def owner(self, module: Names, path: Names, is_first: bool = True) -> Names | None:
        """The module that defines what `path` names within `module`, or None if another crate does."""
        if not path:
            return module
        head, rest = path[0], path[1:]
        steps = {"crate": (), "self": module, "super": module[:-1]}
        if head in steps or (*module, head) in self.code:
            return self.owner(steps.get(head, (*module, head)), rest, False)
        imported = self.names[module].get(head)
        if imported and imported[0] != head:
            return self.owner(module, imported + rest)
        return None if is_first or imported else module

    def imports(self, module: Names) -> set[Names]:
        code = self.code[module]
        used = USE.sub("", code)
        paths = [tuple(path.split("::")) for path in PATH.findall(used)]
        for is_public, tree in USE.findall(code):
            for path, name in leaves(tree):
                if not is_public or re.search(rf"\b{re.escape(name)}\b(?!;)", used):
                    paths.append(path)
        owners = (self.owner(module, path) for path in paths)
        return {owner for owner in owners if owner is not None and owner != module}


def main() -> int:
    sources = sorted((Path(__file__).parent.parent / "crates").glob("*/src"))
    circles = 0
    for source in sources:
        crate = Crate(source)
        graph = {module: crate.imports(module) for module in crate.code}
        while True:
            try:
                TopologicalSorter(graph).prepare()
                break
            except CycleError as error:
                circle = error.args[1][::-1]
                print(f"{source.parent.name}: " + " -> ".join("::".join(module) or "lib" for module in circle))
                graph[circle[0]].discard(circle[1])
                circles += 1
    print(f"{circles} circles among the modules of {len(sources)} crates")
    return int(circles > 0)


if __name__ == "__main__":
    sys.exit(main())
