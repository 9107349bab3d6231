"""Runs a program under callgrind, and adds up what it executed."""

import functools
import os
import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

NATIVE_ALLOCATOR = re.compile(r"malloc|calloc|realloc|aligned_alloc|posix_memalign|mmap(64)?")
MANAGED_ALLOCATOR = re.compile(r"Rhp?(New|GcAlloc|Alloc|Box)\w*")
# Callgrind counts every byte of a `rep` instruction, and each glibc has its own idea of when to use one.
NO_REP = "glibc.cpu.x86_rep_movsb_threshold=0x7fffffff:glibc.cpu.x86_rep_stosb_threshold=0x7fffffff"


@dataclass
class Profile:
    instructions: int = 0
    vector_instructions: int = 0
    native_allocations: int = 0
    managed_allocations: int = 0

    @property
    def allocations(self) -> int:
        return self.native_allocations + self.managed_allocations


@functools.cache
def vector_offsets(library: str) -> list[int]:
    """Where a library has a VEX instruction on integer or 256-bit vectors. A build without AVX2 runs none."""
    listing = subprocess.check_output(["objdump", "--disassemble", "--no-show-raw-insn", library], text=True)
    return [int(offset, 16) for offset in re.findall(r"^ *([0-9a-f]+):\t(?:vp|.*%ymm)", listing, re.MULTILINE)]


def vector_addresses(output: str) -> set[int]:
    """Callgrind assigns compiled C# to no file, so the program says where its libraries lie."""
    return {int(start, 16) + offset for start, library in re.findall(r"^loaded (\w+) (.*)", output, re.MULTILINE)
            for offset in vector_offsets(library)}


def parse(dump: Path, vectors: set[int]) -> tuple[str, Profile]:
    """A dump's label, if the program asked for it, and its counts."""
    label, callee, profile, is_call = "", "", Profile(), False
    for line in dump.read_text().splitlines():
        if line.startswith("0x"):
            # The line after a call repeats the cost of the callee.
            address, _, *cost = line.split()
            count = int(cost[0]) if cost and not is_call else 0
            profile.instructions += count
            profile.vector_instructions += count if int(address, 16) in vectors else 0
            is_call = False
        elif line.startswith("calls="):
            is_call, calls = True, int(line.removeprefix("calls=").split()[0])
            profile.native_allocations += calls if NATIVE_ALLOCATOR.fullmatch(callee) else 0
            profile.managed_allocations += calls if MANAGED_ALLOCATOR.fullmatch(callee) else 0
        elif line.startswith("cfn="):
            callee = re.split("['@]", line.removeprefix("cfn="))[0]
        elif line.startswith("desc: Trigger: Client Request: "):
            label = line.split(": ", 3)[3]
    return label, profile


def run(command: Sequence[str | Path], folder: Path, in_sections: bool) -> tuple[str, dict[str, Profile]]:
    """What the program printed, and the profile of each section; that of a whole run has the label ''."""
    folder.mkdir()
    options = ["--tool=callgrind", "--quiet", "--dump-instr=yes", "--compress-strings=no", "--compress-pos=no",
               f"--instr-atstart={'no' if in_sections else 'yes'}", f"--callgrind-out-file={folder}/dump"]
    environment = {"PATH": os.environ["PATH"], "GLIBC_TUNABLES": NO_REP, "LD_BIND_NOW": "1"}
    output = subprocess.check_output(["valgrind", *options, *command], env=environment, text=True)
    vectors = vector_addresses(output)
    dumps = sorted(folder.iterdir(), key=lambda path: (len(path.name), path))
    return output, dict(parse(dump, vectors) for dump in dumps)
