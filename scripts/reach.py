"""reach.py FOLDER: follows every call from the exports in a runtime-free build, and prints the paths that
need the .NET runtime. Those would stop the host process, however rare the branch, so any path is a failure.

Throwing is let through. Bounds checks can throw almost anywhere, but only a bug in the library makes them.
"""

import re
import subprocess
import sys
from collections import deque

THROWS = re.compile(r"^(S_P_|System_).*(__Throw|_g__Throw)|^RhpFallbackFailFast$")
RUNTIME = re.compile(r"^Rh|^SystemNative_|^__GCSTATICS|GetGCStaticBase|ThreadStaticBase|ClassConstructorRunner"
                     r"|^__InterfaceDispatchCell")

Graph = dict[str, set[str]]


def output(*command: str) -> list[str]:
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE).stdout.splitlines()


def read_calls(path: str, tools: str) -> Graph:
    """The symbols that each function mentions. Aliases, the exports among them, lead to their function."""
    graph: Graph = {}
    functions: dict[tuple[str, int], str] = {}
    section, pending = "", ""
    mentions: set[str] = set()
    for line in output(tools + "objdump", "--disassemble", "--reloc", "--no-show-raw-insn", path):
        if relocation := re.match(r"\s+\w+: R_\w+\s+([^\s+-]+)", line):
            # It replaces the placeholder that the instruction above it showed.
            pending = relocation[1]
            continue
        mentions.add(pending)
        pending = ""
        if heading := re.match(r"Disassembly of section (.*):", line):
            section = heading[1]
        elif start := re.match(r"(\w+) <(.*)>:$", line):
            functions[section, int(start[1], 16)] = start[2]
            mentions = graph.setdefault(start[2], set())
        elif target := re.search(r" <([^+]+)>$", line):
            pending = target[1]
    mentions.add(pending)
    for line in output(tools + "objdump", "--syms", path):
        if symbol := re.match(r"([0-9a-f]{16}) .{7} (\S+)\s.*\s(\S+)$", line):
            if function := functions.get((symbol[2], int(symbol[1], 16))):
                graph.setdefault(symbol[3], {function})
    return graph


def runtime_paths(graph: Graph, supplied: set[str]) -> list[list[str]]:
    """A shortest path from an export for each of the library's functions that leads out to the runtime."""
    paths = {name: [name] for name in sorted(graph) if name.startswith("sketch_")}
    if not paths:
        sys.exit("reach.py: the object has no exports")
    found: dict[str, list[str]] = {}
    queue = deque(paths)
    while queue:
        path = paths[queue.popleft()]
        for name in sorted(graph.get(path[-1], ())):
            if name in supplied or THROWS.search(name):
                continue
            if RUNTIME.search(name):
                ours = [step for step in path if step.startswith(("sketch_", "Sketch_"))]
                found.setdefault(ours[-1], path + [name])
            elif name not in paths:
                paths[name] = path + [name]
                queue.append(name)
    return list(found.values())


def main(folder: str) -> int:
    path = f"{folder}/Sketch.Native.o"
    tools = "aarch64-linux-gnu-" if "AArch64" in "".join(output("readelf", "--file-header", path)) else ""
    supplied = {line.split()[-1] for line in output(tools + "nm", "--defined-only", f"{folder}/shim.o")}
    paths = runtime_paths(read_calls(path, tools), supplied)
    for steps in paths:
        print("needs the runtime: " + "\n    -> ".join(steps))
    return 1 if paths else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
