//! Gives the library a name of its own, so that programs do not record the path they linked with, and
//! keeps it loaded, since idle worker threads outlive `mote_shutdown`. macOS never unloads it anyway.

fn main() {
    let name = match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux" | "android") => "-soname,libmote_ffi.so,-z,nodelete",
        Ok("macos") => "-install_name,@rpath/libmote_ffi.dylib",
        _ => return,
    };
    println!("cargo::rustc-link-arg-cdylib=-Wl,{name}");
    println!("cargo::rerun-if-changed=build.rs");
}
