"""The C library and the console as a user gets them: installed or unpacked outside the checkout."""
import ipaddress
import re
import shlex
import shutil
import tarfile
from collections import Counter

import pytest
from platforms import HOST, ROOT, VECTOR_PATHS
from support import HERE, MACHINES, STRICT, VERSION, check_console, machine, run

EXAMPLES = ["packet_loop", "per_thread"]


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a prefix")
    run("make", "install", f"PREFIX={folder}")
    return folder


@pytest.fixture(scope="module")
def exact(tmp_path_factory):
    """For each example, the true bytes of each source in each of its reports."""
    program = tmp_path_factory.mktemp("traffic") / "traffic"
    run("gcc", *STRICT, "-Idist/include", HERE / "traffic.c", "-o", program)

    def count(queues, windows):
        counts = [Counter() for _ in range(windows)]
        for queue in queues:
            for window, source, length in map(str.split, run(program, queue, windows).splitlines()):
                counts[int(window)][int(source)] += int(length)
        return counts

    return {"packet_loop": count([1], 3), "per_thread": count([1, 2, 3, 4], 1)}


def check_example(output, windows):
    reports = re.split(r"^\S.*\n", output, flags=re.MULTILINE)[1:]
    assert len(reports) == len(windows)
    for report, now, before in zip(reports, windows, [None, *windows]):
        change = Counter(now)
        change.subtract(before or now)
        listed = {"top": [], "change": []}
        for what, address, lower, upper in re.findall(r"(\w+) +(\S+) +\S+ bytes, between (\S+) and (\S+)", report):
            key = int(ipaddress.ip_address(address))
            assert int(lower) <= (now if what == "top" else change)[key] <= int(upper)
            listed[what].append(key)
        assert listed["top"] == [key for key, _ in now.most_common(3)]
        assert listed["change"][:1] == ([max(change, key=lambda key: abs(change[key]))] if before else [])


def check_with_pkg_config(prefix, package, folder, exact, target=MACHINES[HOST]):
    flags = shlex.split(run("pkg-config", "--cflags", "--libs", package,
                            env={"PKG_CONFIG_PATH": prefix / "lib/pkgconfig"}))
    shutil.copytree(ROOT / "examples/c", folder / "examples")
    for example in EXAMPLES:
        run(target.compiler, "-std=c99", *STRICT, f"examples/{example}.c", *flags, "-pthread",
            f"-Wl,-rpath,{prefix}/lib", "-o", example, cwd=folder)
        check_example(run(*target.emulator, folder / example, cwd=folder), exact[example])


@pytest.mark.parametrize("package", ["sketch", "sketch-bare"])
def test_the_examples_build_with_pkg_config(prefix, package, tmp_path, exact):
    check_with_pkg_config(prefix, package, tmp_path, exact)


@pytest.mark.parametrize("target", ["sketch", "bare", "bare_static"])
def test_the_examples_build_with_cmake(prefix, target, tmp_path, exact):
    run("cmake", "-S", "examples/c", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}",
        f"-DSKETCH_TARGET=sketch::{target}")
    run("cmake", "--build", tmp_path)
    for example in EXAMPLES:
        check_example(run(tmp_path / example, cwd=tmp_path), exact[example])


@pytest.mark.parametrize("library", ["sketch", "sketch-bare"])
def test_the_loader_picks_the_best_level(prefix, library, tmp_path):
    source = '#include <cstdio>\n#include <sketch.h>\nint main() { std::puts(sketch_vector_path()); }\n'
    run("g++", "-x", "c++", "-", f"-I{prefix}/include", f"-L{prefix}/lib", f"-l{library}", f"-Wl,-rpath,{prefix}/lib",
        stdin=source, cwd=tmp_path)
    assert run(tmp_path / "a.out").strip() == VECTOR_PATHS[HOST]
    if "nehalem" in MACHINES:
        assert run("qemu-x86_64", "-cpu", "Haswell", tmp_path / "a.out").endswith("avx2\n")
        assert run("qemu-x86_64", "-cpu", "Nehalem", tmp_path / "a.out").endswith("sse4.2\n")


def test_the_manual_s_first_program_runs(prefix, tmp_path):
    manual = (ROOT / "docs/c.md").read_text()
    source, printed = re.search(r"```c\n(.*?)```.*?```text\n(.*?)```", manual, re.DOTALL).groups()
    run("gcc", "-std=c99", *STRICT, "-x", "c", "-", f"-I{prefix}/include", f"-L{prefix}/lib", "-lsketch",
        f"-Wl,-rpath,{prefix}/lib", stdin=source, cwd=tmp_path)
    assert run(tmp_path / "a.out") == printed


def test_a_staged_install_names_its_final_place_and_can_be_removed(tmp_path):
    where = [f"DESTDIR={tmp_path}", "PREFIX=/opt/sketch", "LIBDIR=/opt/sketch/lib/multiarch"]
    run("make", "install", *where)
    lib = tmp_path / "opt/sketch/lib/multiarch"
    assert run("pkg-config", "--cflags", "--libs", "sketch", env={"PKG_CONFIG_PATH": lib / "pkgconfig"}).split() == [
        "-I/opt/sketch/include", "-L/opt/sketch/lib/multiarch", "-lsketch"]
    run("cmake", "-S", "examples/c", "-B", tmp_path / "build", f"-Dsketch_DIR={lib}/cmake/sketch")
    run("cmake", "--build", tmp_path / "build")
    run("make", "uninstall", *where)
    assert [path for path in (tmp_path / "opt").rglob("*") if not path.is_dir()] == []


@pytest.mark.parametrize("name", [name for name in MACHINES if name == HOST or MACHINES[name].emulator])
def test_a_tarball_works_wherever_it_is_unpacked(name, tmp_path, exact):
    target = machine(name)
    said = run("scripts/tarball", target.platform, tmp_path)
    assert re.search(r"needs glibc 2\.\d+", said)
    tree = tmp_path / f"sketch-{VERSION}-linux-{target.platform}"
    with tarfile.open(f"{tree}.tar.gz") as tarball:
        tarball.extractall(tmp_path)
    assert "needs glibc 2." in (tree / "README").read_text()
    check_console(*target.emulator, tree / "bin/sketch", folder=tmp_path)
    check_with_pkg_config(tree, "sketch", tmp_path, exact, target)


def test_a_clone_builds_and_installs(tmp_path, exact):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    clone, prefix = tmp_path / "a clone", tmp_path / "prefix"
    run("git", "clone", "--quiet", ROOT.as_uri(), clone)
    run("make", "install", f"PREFIX={prefix}", cwd=clone)
    assert run("git", "status", "--porcelain", cwd=clone) == ""
    assert "compiling" not in run("make", cwd=clone)
    assert "exact" in run("make", "demo", cwd=clone)
    shutil.rmtree(clone)
    check_console(prefix / "bin/sketch", folder=tmp_path)
    check_with_pkg_config(prefix, "sketch", tmp_path, exact)
