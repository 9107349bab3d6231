"""The header against the generated layers, with the C compiler as the judge, and against the layers above them."""

import ctypes
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from emit import files, rust_name
from header import Signature, parse

from sketch import _abi

ROOT = Path(__file__).resolve().parents[3]
TEXT = (ROOT / "dist/include/sketch.h").read_text()
HEADER = parse(TEXT)
# The safe layers, and what they leave out: sketch_top_u64_report does more, and Python's map is its own configuration.
LAYERS = {"rust/src/**/*.rs": {"sketch_top_u64"}, "python/sketch/*.py": {"sketch_top_u64", "sketch_map_get_config"}}


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def facts(size, alignment, offset, field_size, value):
    """Every number that the languages must agree on, by name, as the given functions express it."""
    found = {name: value(name) for name in HEADER.values}
    for name, fields in HEADER.structs.items():
        found |= {f"{name}:size": size(name), f"{name}:alignment": alignment(name)}
        for field in fields:
            found |= {f"{name}.{field}:offset": offset(name, field), f"{name}.{field}:size": field_size(name, field)}
    return found


def numbers(program):
    return {name: int(number) for name, number in map(str.split, run(program).splitlines())}


def compile_c(folder, body, *options):
    (folder / "probe.c").write_text(f"#include <stdio.h>\n#include <sketch.h>\nint main(void) {{\n{body}\n}}\n")
    run("gcc", "-std=c11", "-Werror", f"-I{ROOT}/dist/include", folder / "probe.c", "-o", folder / "probe", *options)
    return folder / "probe"


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    asked = facts("sizeof({})".format, "_Alignof({})".format, "offsetof({}, {})".format,
                  "sizeof((({} *)0)->{})".format, str)
    body = "\n".join(f'printf("{name} %zu\\n", (size_t){code});' for name, code in asked.items())
    return numbers(compile_c(tmp_path_factory.mktemp("c"), body))


@pytest.mark.parametrize("path", files(HEADER))
def test_the_generated_layer_is_current(path):
    current = (ROOT / "bindings" / path).read_text() == files(HEADER)[path]
    assert current, f"bindings/{path} disagrees with sketch.h; run bindings/abi/generate"


def test_every_type_is_read_as_the_c_compiler_reads_it(tmp_path):
    def pointer(signature):
        return f"{signature.result} (*)({', '.join(map(str, signature.parameters.values())) or 'void'})"

    claims = {f"&{name}": pointer(signature) for name, signature in HEADER.functions.items()}
    claims |= {f"({name})0": pointer(shape) for name, shape in HEADER.types.items() if isinstance(shape, Signature)}
    claims |= {f"(({name} *)0)->{field}": kind for name, fields in HEADER.structs.items()
               for field, kind in fields.items()}
    claims |= {f"({name})0": "uint32_t" for name in HEADER.enums}
    lines = [f'_Static_assert(_Generic({code}, {kind}: 1, default: 0), "{code}");' for code, kind in claims.items()]
    compile_c(tmp_path, "\n".join(lines))


def test_the_functions_are_those_that_the_library_exports():
    symbols = run("nm", "--dynamic", "--defined-only", ROOT / "dist/lib/libsketch.so")
    assert set(re.findall(r" T (sketch_\w+)", symbols)) == set(HEADER.functions)


def test_python_has_the_layouts_and_values_of_c(compiled):
    layer = vars(_abi)
    assert compiled == facts(lambda name: ctypes.sizeof(layer[name]), lambda name: ctypes.alignment(layer[name]),
                             lambda name, field: getattr(layer[name], field).offset,
                             lambda name, field: getattr(layer[name], field).size, layer.get)


@pytest.mark.skipif(not shutil.which("rustc"), reason="needs rustc; install Rust from https://rustup.rs")
def test_rust_has_the_layouts_and_values_of_c(compiled, tmp_path):
    asked = facts("size_of::<{}>()".format, "align_of::<{}>()".format,
                  lambda name, field: f"std::mem::offset_of!({name}, {rust_name(field)})",
                  lambda name, field: f"size_of_val(&{name}::default().{rust_name(field)})", str)
    rows = "".join(f'("{name}", {code} as usize),\n' for name, code in asked.items())
    (tmp_path / "probe.rs").write_text(f"""#[path = "{ROOT}/bindings/rust/src/sys.rs"] mod sys; use sys::*;
        fn main() {{ for (name, number) in [{rows}] {{ println!("{{name}} {{number}}"); }} }}""")
    run("rustc", "--edition=2024", "-Awarnings", tmp_path / "probe.rs", "-o", tmp_path / "probe")
    assert numbers(tmp_path / "probe") == compiled


@pytest.mark.parametrize("pattern", LAYERS)
def test_the_safe_layer_uses_every_declaration(pattern):
    paths = set((ROOT / "bindings").glob(pattern)) - {ROOT / "bindings" / path for path in files(HEADER)}
    code = re.sub(r"(//|# ).*", "", "\n".join(path.read_text() for path in paths))
    fields = {field for struct in HEADER.structs.values() for field in struct} - {"struct_size", "context"}
    assert {*HEADER.functions, *HEADER.values, *fields} - set(re.findall(r"\w+", code)) == LAYERS[pattern]


@pytest.mark.parametrize("old, new", [
    ("SKETCH_I32 = 1", "SKETCH_I32 = 3"),
    ("SKETCH_MAX_LABEL_BYTES 256", "SKETCH_MAX_LABEL_BYTES 255"),
    ("int64_t estimate, lower, upper;", "int64_t lower, estimate, upper;"),
    ("double factor", "float factor"),
    ("sketch_norm(const sketch *s", "sketch_norm(sketch *s"),
    ("sketch_status sketch_clear(sketch *s);", ""),
])
def test_a_change_to_the_header_changes_both_layers(old, new):
    changed = files(parse(TEXT.replace(old, new)))
    assert all(changed[path] != text for path, text in files(HEADER).items())


@pytest.mark.parametrize("text", ["typedef struct a { int b : 3; } a;", "typedef enum a { A } a;", "extern int a;",
                                  "int a(int b[4]);", "#define A (1 << 3)\n", "int a(void)"])
def test_an_unknown_form_is_refused(text):
    with pytest.raises(ValueError):
        parse(text)


def test_the_packages_have_the_version_of_the_library():
    version = re.search("<Version>(.*)</Version>", (ROOT / "Directory.Build.props").read_text())[1]
    for manifest in ("rust/Cargo.toml", "python/pyproject.toml"):
        assert f'\nversion = "{version}"\n' in (ROOT / "bindings" / manifest).read_text(), manifest
