//! Builds the runtime as an ordinary executable. Programs are appended to a copy of it, so users need no linker.

use std::path::PathBuf;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=runtime");
    let variable = |name: &str| std::env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"));
    let output = PathBuf::from(variable("OUT_DIR")).join("runtime");
    let supported =
        variable("CARGO_CFG_TARGET_ARCH") == "x86_64" && variable("CARGO_CFG_TARGET_OS") == "linux";
    if !supported {
        // The engine takes an empty runtime to mean that it can check programs here but not build them.
        return std::fs::write(output, []).expect("cargo's output folder is writable");
    }

    let mut rustc = Command::new(variable("RUSTC"));
    rustc.args([
        "runtime/main.rs",
        "--crate-name=shoal_runtime",
        "--edition=2024",
        "--target",
        &variable("TARGET"),
    ]);
    for option in [
        "opt-level=3",
        "lto",
        "codegen-units=1",
        "panic=abort",
        "force-frame-pointers=yes",
        "strip=debuginfo",
        // Every program would share the runtime's build id, and tools cache symbols by it.
        "link-arg=-Wl,--build-id=none",
    ] {
        rustc.args(["-C", option]);
    }
    if let Ok(linker) = std::env::var("RUSTC_LINKER") {
        rustc.arg(format!("-Clinker={linker}"));
    }
    let status = rustc.arg("-o").arg(output).status().expect("cargo names a rustc that runs");
    assert!(status.success(), "the runtime did not compile");
}
