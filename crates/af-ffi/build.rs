//! Names the shared library after its ABI version, and its debug file apart from the program's.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = |key: &str| std::env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    if target("VENDOR") == "apple" {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libafx.1.dylib");
    } else if target("FAMILY") == "unix" {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libafx.so.1");
        // faer and std register destructors with each thread, which may outlive a dlclose.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    } else if target("ENV") == "msvc" {
        // afx.exe and afx.dll would both write afx.pdb, often at once (Cargo's issue 10137).
        let folder = std::env::var("OUT_DIR").expect("Cargo sets OUT_DIR");
        println!("cargo::rustc-link-arg-cdylib=/PDB:{folder}/libafx.pdb");
    }
}
