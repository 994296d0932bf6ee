//! The crates depend on each other only as the table in `docs/architecture.md` allows.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::{read, root};

/// The folders that hold a crate which others may depend on, by the crate's name, from the workspace's manifest.
fn folders() -> BTreeMap<String, String> {
    let entry = |line: &str| {
        let (name, rest) = line.split_once(" = { path = \"")?;
        Some((name.to_owned(), rest.split('"').next()?.to_owned()))
    };
    read(root().join("Cargo.toml")).lines().filter_map(entry).collect()
}

/// The folders of all the crates that the one in `folder` needs, directly or not. What only its tests use is left out.
fn needs(folder: &str, folders: &BTreeMap<String, String>) -> BTreeSet<String> {
    let (mut found, mut is_needed) = (BTreeSet::new(), false);
    for line in read(root().join(folder).join("Cargo.toml")).lines() {
        if line.starts_with('[') {
            is_needed = line.ends_with("dependencies]") && !line.ends_with("dev-dependencies]");
        } else if is_needed {
            assert!(!line.contains("path ="), "{folder} must take `{line}` from the workspace's dependencies");
            if let Some(needed) = line.split(['.', ' ']).next().and_then(|name| folders.get(name)) {
                found.insert(needed.clone());
                found.extend(needs(needed, folders));
            }
        }
    }
    found
}

/// Whether the table lets the crate in `folder` know the one in `needed`.
fn may_need(folder: &str, needed: &str) -> bool {
    let is_diagnostics = needed == "frontend/diagnostics";
    let is_generator = matches!(needed, "frontend/lexgen" | "frontend/grammar");
    let is_simulator = needed.ends_with("-sim");
    // These two do not build for the web page.
    let is_for_the_page = !matches!(needed, "backend-cranelift" | "tools/grader");
    match folder {
        "frontend/diagnostics" | "frontend/lexgen" | "frontend/grammar" | "ir" | "tools/render" => false,
        "frontend" | "frontend/pj" => is_diagnostics || is_generator || needed == "ir",
        "frisc-sim" | "arm-sim" => is_diagnostics,
        "backend-cranelift" => needed == "ir",
        "tools/workbench" => is_generator || needed == "tools/render",
        "tools/attributes" => is_generator || matches!(needed, "tools/render" | "tools/workbench"),
        "tools/grader" => is_diagnostics || is_simulator || needed == "tools/render",
        "fuzz" => true,
        _ if folder.starts_with("tools/") || folder == "web/wasm" => is_for_the_page && needed != "fuzz",
        // The rest is the back ends for simulated processors, and what they share.
        _ => is_diagnostics || !["frontend", "backend-", "tools/", "fuzz"].iter().any(|it| needed.starts_with(it)),
    }
}

#[test]
fn no_crate_needs_one_that_it_must_not_know() {
    let folders = folders();
    assert!(needs("tools/driver", &folders).contains("frontend/diagnostics"), "the manifests were not understood");
    for folder in folders.values().map(String::as_str).chain(["tools/inspect", "web/wasm"]) {
        for needed in needs(folder, &folders) {
            assert!(may_need(folder, &needed), "{folder} depends on {needed}");
        }
    }
}
