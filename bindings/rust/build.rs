//! Finds the native library: in `SKETCH_LIB_DIR`, or else where pkg-config says, or else on the linker's own path.

use std::env;
use std::path::PathBuf;
use std::process::Command;

/// What each x86-64 level needs of the target, best first.
const LEVELS: [(&str, &[&str]); 2] = [
    ("x86-64-v4", &["avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"]),
    ("x86-64-v3", &["avx2", "bmi1", "bmi2", "f16c", "fma", "lzcnt", "movbe"]),
];

fn variable(name: &str) -> Option<String> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn ask_pkg_config(name: &str) -> Option<String> {
    variable("PKG_CONFIG_PATH");
    variable("PKG_CONFIG_LIBDIR");
    let program = variable("PKG_CONFIG").unwrap_or("pkg-config".into());
    let output = Command::new(program).args(["--variable=libdir", name]).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// The loader picks a shared library's level, but an archive's is fixed now, by what the target is known to have.
fn archive_folder(folder: PathBuf) -> PathBuf {
    let features = env::var("CARGO_CFG_TARGET_FEATURE").unwrap_or_default();
    let has = |needed: &&str| features.split(',').any(|feature| feature == *needed);
    let usable = LEVELS.iter().filter(|(_, needs)| needs.iter().all(has));
    let mut folders = usable.map(|(level, _)| folder.join("glibc-hwcaps").join(level));
    folders.find(|level| level.join("libsketch-bare.a").exists()).unwrap_or(folder)
}

fn main() {
    let is_static = env::var_os("CARGO_FEATURE_STATIC").is_some();
    let name = if env::var_os("CARGO_FEATURE_BARE").is_some() { "sketch-bare" } else { "sketch" };
    println!("cargo::rustc-link-lib={}={name}", if is_static { "static" } else { "dylib" });
    if is_static {
        println!("cargo::rustc-link-lib=m");
    }

    let Some(folder) = variable("SKETCH_LIB_DIR").or_else(|| ask_pkg_config(name)).map(PathBuf::from) else {
        println!("cargo::warning=pkg-config does not know {name}; if linking fails, install it or set SKETCH_LIB_DIR");
        return;
    };
    let folder = if is_static { archive_folder(folder) } else { folder };
    let file = folder.join(format!("lib{name}.{}", if is_static { "a" } else { "so" }));
    if !folder.is_absolute() || !file.exists() {
        println!("cargo::error=cannot find {}; set SKETCH_LIB_DIR to the absolute path of its folder", file.display());
        return;
    }
    println!("cargo::rerun-if-changed={}", file.display());
    println!("cargo::rustc-link-search=native={}", folder.display());
    // Cargo applies the rpath to this crate's own tests and examples only. A dependent reads DEP_SKETCH_LIB_DIR.
    println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
    println!("cargo::metadata=lib_dir={}", folder.display());
}
