//! How the command is linked on each system.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let arguments: &[&str] = match std::env::var("TARGET").unwrap_or_default().as_str() {
        // For a small program, loading is most of a run. At a fixed address, the loader need not patch the 14,000
        // pointers in Cranelift's and our tables. With the unwinder inside, there is one library less to load.
        "x86_64-unknown-linux-gnu" => &["-no-pie", "-Wl,--push-state,--whole-archive,-lgcc_eh,--pop-state"],
        // The main thread gets the 8 MiB of stack that it has elsewhere.
        target if target.ends_with("-windows-msvc") => &["/STACK:8388608"],
        target if target.ends_with("-windows-gnu") => &["-Wl,--stack,8388608"],
        _ => &[],
    };
    arguments.iter().for_each(|argument| println!("cargo::rustc-link-arg-bins={argument}"));
}
