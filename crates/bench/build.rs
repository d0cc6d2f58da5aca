//! `intel_tex_2` holds an object file of C++, but does not ask for its runtime.

fn main() {
    match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux") => println!("cargo::rustc-link-lib=stdc++"),
        Ok("macos") => println!("cargo::rustc-link-lib=c++"),
        _ => {}
    }
}
