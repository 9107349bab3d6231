"""The platforms that the native binaries are built for, and how to build and run a program for each."""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VECTOR_PATHS = {"x86-64-v2": "sse4.2", "x86-64-v3": "avx2", "x86-64-v4": "avx512", "arm64": "neon"}


def ask(function: str) -> str:
    """The answer of a function in common.sh, which the Makefile asks too."""
    command = ["bash", "-c", f"source scripts/common.sh && {function}"]
    return subprocess.check_output(command, cwd=ROOT, text=True).strip()


HOST = ask("host_platform")
LEVELS = ask(f"levels {HOST}").split()


@dataclass(frozen=True)
class Machine:
    """A processor, real or emulated, and the build that it should run."""

    name: str
    platform: str
    libraries: Path
    emulator: tuple[str, ...] = ()

    @property
    def baseline(self) -> str:
        return "arm64" if self.platform == "arm64" else "x86-64-v2"

    @property
    def compiler(self) -> str:
        return "gcc" if self.platform in LEVELS else "aarch64-linux-gnu-gcc"

    @property
    def environment(self) -> dict[str, str]:
        return {"LD_LIBRARY_PATH": str(self.libraries), "SKETCH_EXPECTED_PATH": VECTOR_PATHS[self.platform]}

    def lacks(self) -> str:
        """What would have to be installed to use it, if anything."""
        if self.emulator and not shutil.which(self.emulator[0]):
            return "needs the package qemu-user"
        if not shutil.which(self.compiler) or not (self.libraries / "libsketch.so").exists():
            return f"needs the build for {self.platform}; scripts/setup cross names its packages"
        return ""


def native(platform: str) -> Path:
    return ROOT / "artifacts/native" / platform


def machines() -> list[Machine]:
    """Each level that this processor runs and, on x86-64, an emulated ARM64 and an x86-64 without AVX2."""
    found = [Machine(level, level, native(level)) for level in LEVELS if level <= HOST]
    if HOST != "arm64":
        # The old processor is offered every level, and the loader has to choose.
        found.append(Machine("nehalem", "x86-64-v2", ROOT / "dist/lib", ("qemu-x86_64", "-cpu", "Nehalem")))
        cortex = ("qemu-aarch64", "-cpu", "cortex-a53", "-L", "/usr/aarch64-linux-gnu")
        found.append(Machine("arm64", "arm64", native("arm64"), cortex))
    return found
