//! Every command that the README and the docs show runs as written, and every link between them leads somewhere.
#![cfg(unix)]

use std::path::{Path, PathBuf};

use crate::support::{Folder, PPJC, entries, is_installed, read, root, run_in};

/// The README's way to run ppjc from its source. Here the binary under test stands in, and `.ci/run` types it as it is.
const FROM_SOURCE: &str = "cargo run --release -- ";
/// These build or install ppjc, which a test of ppjc cannot do. A script in `.ci` must run the very same line.
const BUILDERS: [&str; 6] = ["cargo ", "web/build", "npm ", "pip ", "pipx ", "uv "];

fn pages() -> Vec<PathBuf> {
    let docs = entries(root().join("docs")).into_iter().filter(|path| path.extension().is_some_and(|it| it == "md"));
    docs.chain([root().join("README.md")]).collect()
}

/// Each line of each `sh` block, with the comment after it.
fn commands(page: &str) -> Vec<(&str, &str)> {
    let blocks = page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let lines = blocks.flat_map(str::lines).map(|line| line.split_once(" # ").unwrap_or((line, "")));
    lines.map(|(command, comment)| (command.trim(), comment)).collect()
}

#[test]
fn every_command_runs_as_written() {
    if !["dot", "python3", "rustc"].into_iter().all(is_installed) {
        return;
    }
    let scripts: String = entries(root().join(".ci")).iter().map(read).collect();
    for page in pages() {
        let folder = Folder::new().with("bin/ppjc", format!("#!/bin/sh\nexec '{PPJC}' \"$@\"\n"));
        for name in ["examples", "frontend", "tests"] {
            std::os::unix::fs::symlink(root().join(name), folder.path(name)).unwrap();
        }
        for (command, comment) in commands(&read(&page)) {
            let command = &command.replace(FROM_SOURCE, "ppjc ");
            if BUILDERS.iter().any(|start| command.starts_with(start)) {
                assert!(scripts.contains(&**command), "{page:?}: no script runs `{command}`");
                continue;
            }
            let script = format!("chmod +x bin/ppjc; PATH=$PWD/bin:$PATH; {command}");
            let run = run_in(&folder.path(""), "bash", ["-o", "pipefail", "-c", &script], b"");
            let status = i32::from(comment.contains("status 1"));
            assert_eq!(run.status, status, "{page:?}: {command}\n{}{}", run.stdout, run.stderr);
            if let Some((_, value)) = comment.rsplit_once("prints ").filter(|(_, value)| value.parse::<i32>().is_ok()) {
                assert_eq!(run.stdout.trim(), value, "{page:?}: {command}");
            }
        }
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor =
        |line: &str| line.trim_start_matches(['#', ' ']).to_lowercase().replace([':', ',', '`'], "").replace(' ', "-");
    for page in pages() {
        let prose: String = read(&page).split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.parent().unwrap_or(Path::new("")).join(file) };
            let has_heading = || read(&target).lines().any(|line| line.starts_with('#') && anchor(line) == heading);
            assert!(
                link.starts_with("http") || target.exists() && (heading.is_empty() || has_heading()),
                "{page:?}: {link}"
            );
        }
    }
}

/// In a `console` block, each command follows `$ `, and all that it prints comes next.
#[test]
fn the_tour_shows_what_its_commands_print() {
    let folder = Folder::new().with("bin/ppjc", format!("#!/bin/sh\nexec '{PPJC}' \"$@\"\n"));
    std::os::unix::fs::symlink(root().join("examples"), folder.path("examples")).unwrap();
    let page = read(root().join("docs/tour.md"));
    let blocks = page.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
    let sessions: Vec<_> =
        blocks.flat_map(|block| block.split("\n$ ").skip(1)).map(|rest| rest.split_once('\n').unwrap()).collect();
    assert!(sessions.len() >= 10);
    let is_for_this_host =
        |command: &str| !command.contains("--emit native") || cfg!(all(target_arch = "x86_64", target_os = "linux"));
    for (command, shown) in sessions.into_iter().filter(|(command, _)| is_for_this_host(command)) {
        let script = format!("chmod +x bin/ppjc; PATH=$PWD/bin:$PATH; {command}");
        let run = run_in(&folder.path(""), "bash", ["-o", "pipefail", "-c", &script], b"");
        assert_eq!(run.ok().trim_end(), shown, "{command}");
    }
}

#[test]
fn the_example_of_ssa_text_runs() {
    let page = read(root().join("docs/ssa.md"));
    let text = page.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(crate::support::ppjc("--interpret -", text).ok(), "9\n");
}
