//! Links `nrg` so that it starts sooner. For a small file, loading the program takes longer than the search.

const STARTUP_ORDER: &str = "src/bin/nrg/startup.ld";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is = |key: &str, value: &str| std::env::var(key).is_ok_and(|set| set == value);
    let is_static = std::env::var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|features| features.contains("crt-static"));
    let is_glibc = is("CARGO_CFG_TARGET_OS", "linux") && is("CARGO_CFG_TARGET_ENV", "gnu");
    if is("CARGO_FEATURE_CLI", "1") && is("PROFILE", "release") && is_glibc && !is_static {
        // The unwinder is linked in, which spares loading libgcc_s.
        println!("cargo::rustc-link-arg-bin=nrg=-Wl,--push-state,--whole-archive,-Bstatic,-lgcc_eh,--pop-state");
        // The Unicode tables hold 12,000 pointers that the loader would patch. The price is that the program's own
        // code lies at a fixed address; libraries, heap and stack stay random.
        println!("cargo::rerun-if-env-changed=NERODE_PIE");
        if !is("NERODE_PIE", "1") {
            println!("cargo::rustc-link-arg-bin=nrg=-no-pie");
        }
        // The system maps a program 64 KiB at a time, so the functions that every search runs are put side by side.
        // The default linkers take such a script, but not all others do.
        let flags = std::env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
        let has_own_linker =
            ["RUSTC_LINKER", "MOLD_PATH"].iter().any(|key| std::env::var_os(key).is_some()) || flags.contains("link");
        if let (false, Ok(root)) = (has_own_linker, std::env::var("CARGO_MANIFEST_DIR")) {
            println!("cargo::rerun-if-changed={STARTUP_ORDER}");
            println!("cargo::rustc-link-arg-bin=nrg=-T{root}/{STARTUP_ORDER}");
        }
    }
}
