"""The manual's C and C# programs run and print what it says, and its links lead somewhere.

A program's output is given in comments after `WriteLine`, or in a block of text right after it.
"""
import re

import pytest
from platforms import ROOT
from support import STRICT, csharp_project, run

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
STATED = re.compile(r"(?:WriteLine\(.*; //|return 0; /\*) (.*?)(?: \*/)?$", re.MULTILINE)
PARTS = re.compile(r"((?:using [\w.]+;\n)*)(.*?)(\n\[InlineArray.*)?", re.DOTALL)
PROJECT = csharp_project(
    f'<Reference Include="{ROOT}/artifacts/bin/Sketch.Tests/release/Sketch.Native.dll" />'
    f'<Reference Include="{ROOT}/artifacts/bin/Sketch.Tests/release/System.IO.Hashing.dll" />')


def programs(language):
    """Each program by name, with the lines that it should print."""
    found = {}
    for page in PAGES:
        blocks = re.findall(rf"```{language}\n(.*?)```(?:\n\n```text\n(.*?)```)?", page.read_text(), re.DOTALL)
        for number, (code, output) in enumerate(blocks):
            stated = output.splitlines() or STATED.findall(code)
            found[f"{page.stem.replace('-', '_')}_{number}"] = code, stated
    return found


def check_output(output, stated):
    assert output.strip().splitlines() == stated or not stated


@pytest.fixture(scope="module")
def csharp(tmp_path_factory):
    """One assembly in which each program is a method. Its types move out of that method, and its usings up."""
    folder = tmp_path_factory.mktemp("manual")
    for name, (code, _) in programs("csharp").items():
        usings, body, types = PARTS.fullmatch(code).groups("")
        method = f"public static void Run() {{{body}}}"
        (folder / f"{name}.cs").write_text(f"{usings}static class {name} {{ {method} {types} }}")
    (folder / "Program.cs").write_text('Type.GetType(args[0]).GetMethod("Run").Invoke(null, null);')
    (folder / "manual.csproj").write_text(PROJECT)
    run("dotnet", "build", "-o", "out", cwd=folder)
    return folder / "out/manual.dll"


@pytest.mark.parametrize("name", programs("csharp"))
def test_a_csharp_program_runs(csharp, name):
    check_output(run("dotnet", csharp, name), programs("csharp")[name][1])


@pytest.mark.parametrize("name", programs("c"))
def test_a_c_program_runs(tmp_path, name):
    code, stated = programs("c")[name]
    run("gcc", *STRICT, f"-I{ROOT}/dist/include", "-x", "c", "-", f"-L{ROOT}/dist/lib", "-lsketch", stdin=code,
        cwd=tmp_path)
    check_output(run(tmp_path / "a.out", cwd=tmp_path, env={"LD_LIBRARY_PATH": ROOT / "dist/lib"}), stated)


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor and target.exists() else []
            anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
            if not target.exists() or anchor not in ["", *anchors]:
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
