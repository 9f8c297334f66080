//! `include_dir!` does not notice new files, so the embedded folders are watched from here.

fn main() {
    println!("cargo::rerun-if-changed=themes");
    println!("cargo::rerun-if-changed=samples");
}
