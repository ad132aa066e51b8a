//! Links `nrg` so that it starts sooner. For a small file, loading the program takes longer than the search.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

const STARTUP_ORDER: &str = "src/bin/nrg/startup.ld";

/// What `rustc` asks the linker for, and the archives that serve instead.
const SHARED_LIBRARIES: [&str; 7] = ["gcc_s", "util", "rt", "pthread", "m", "dl", "c"];
const ARCHIVES: [&str; 8] = ["gcc_eh", "gcc", "util", "rt", "pthread", "m", "dl", "c"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed={STARTUP_ORDER}");
    println!("cargo::rerun-if-env-changed=NERODE_PIE");
    let var = |key: &str| env::var(key).unwrap_or_default();
    let is_native_glibc = var("TARGET").ends_with("-linux-gnu") && var("TARGET") == var("HOST");
    // Whoever chooses a linker, or how it links, gets just that.
    let chooses_linking = var("NERODE_PIE") == "1"
        || !(var("RUSTC_LINKER") + &var("MOLD_PATH")).is_empty()
        || ["link", "crt-static", "relocation", "sanitizer"]
            .iter()
            .any(|flag| var("CARGO_ENCODED_RUSTFLAGS").contains(flag));
    if var("CARGO_FEATURE_CLI") != "1" || var("PROFILE") != "release" || !is_native_glibc || chooses_linking {
        return;
    }
    // The Unicode tables hold 12,000 pointers that the loader would patch. The price is that the program lies at a
    // fixed address; heap and stack stay random.
    link_with("-no-pie");
    // The system maps a program 64 KiB at a time, so the functions that every search runs are put side by side.
    link_with(&format!("-T{}/{STARTUP_ORDER}", var("CARGO_MANIFEST_DIR")));
    let folder = var("OUT_DIR");
    if can_link_statically(Path::new(&folder)) && shadow_shared_libraries(Path::new(&folder)).is_ok() {
        link_with(&format!("-L{folder}"));
        link_with("-static");
    }
}

fn link_with(argument: &str) {
    println!("cargo::rustc-link-arg-bin=nrg={argument}");
}

/// Some systems keep the C library's archives in a package of their own.
fn can_link_statically(folder: &Path) -> bool {
    let (source, mut linker) = (folder.join("probe.c"), Command::new("cc"));
    linker
        .arg(&source)
        .arg("-static")
        .args(ARCHIVES.map(|name| format!("-l{name}")))
        .arg("-o")
        .arg(folder.join("probe"));
    fs::write(source, "int main(void) { return 0; }\n").is_ok()
        && linker.stderr(Stdio::null()).status().is_ok_and(|status| status.success())
}

/// A package cannot ask `rustc` for `crt-static`, so the linker gets scripts under the names of the shared libraries.
fn shadow_shared_libraries(folder: &Path) -> std::io::Result<()> {
    let script = format!("GROUP({})\n", ARCHIVES.map(|name| format!("-l:lib{name}.a")).join(" "));
    SHARED_LIBRARIES.iter().try_for_each(|name| fs::write(folder.join(format!("lib{name}.so")), &script))
}
