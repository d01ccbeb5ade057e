//! The Debian package, and the licences of what goes into it.

use std::fs;
use std::process::Command;

use crate::docs::ROOT;
use crate::support::TestHost;

/// Those that let the binary be given out under the project's own terms, with their notices.
const ALLOWED: [&str; 11] = [
    "MIT",
    "MIT-0",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "0BSD",
    "ISC",
    "Zlib",
    "Unicode-3.0",
    "CC0-1.0",
    "BSL-1.0",
];

fn output(command: &mut Command) -> String {
    let done = command.current_dir(ROOT).output().unwrap();
    assert!(done.status.success(), "{done:?}");
    String::from_utf8(done.stdout).unwrap()
}

#[test]
fn every_dependency_has_a_licence_that_we_allow() {
    let words = "tree --locked --edges normal,build --prefix none --no-dedupe --format {l}|{p}";
    let tree = output(Command::new(env!("CARGO")).args(words.split(' ')));
    let is_allowed = |licence: &str| {
        let licence = spdx::Expression::parse_mode(licence, spdx::ParseMode::LAX);
        licence.is_ok_and(|it| it.evaluate(|part| part.license.id().is_some_and(|id| ALLOWED.contains(&id.name))))
    };
    let crates = std::collections::BTreeSet::from_iter(tree.lines());
    let refused = Vec::from_iter(crates.iter().filter(|line| !is_allowed(line.split('|').next().unwrap())));
    assert!(crates.len() > 100 && refused.is_empty() && !is_allowed("MIT AND GPL-3.0-only"), "{refused:#?}");
}

#[test]
fn the_package_has_a_host_that_needs_no_checkout() {
    let host = TestHost::new();
    let mut pack = Command::new(format!("{ROOT}/etc/package"));
    let package = output(pack.arg(env!("CARGO_BIN_EXE_timeshare")).env("CARGO_TARGET_DIR", host.path("")));
    output(Command::new("dpkg-deb").arg("-x").arg(package.trim_end()).arg(host.path("root")));
    for (file, word) in [
        ("lib/systemd/system/timeshare.service", "ProtectSystem=strict"),
        ("usr/share/bash-completion/completions/timeshare", "--overwrite"),
        ("usr/share/doc/timeshare/docs/tour.md", "half hour"),
    ] {
        assert!(fs::read_to_string(host.path("root").join(file)).unwrap().contains(word), "{file}");
    }
    let unzipped = |file| output(Command::new("zcat").arg(host.path("root/usr/share").join(file)));
    assert!(unzipped("man/man1/timeshare-account-add.1.gz").contains("demo"));
    assert!(unzipped("doc/timeshare/third-party.gz").contains("Tokio Contributors"));

    let run = |words: &str, input| {
        let mut command = Command::new(host.path("root/usr/bin/timeshare"));
        command.args(words.split(' ')).args(["--config", "root/etc/timeshare/timeshare.toml", "--data", "data"]);
        crate::support::finish(command.current_dir(host.path("")).env_clear(), input).success()
    };
    run("account add DEMO --demo", "");
    assert!(run("batch --account DEMO -", "SALES\n").contains("ALL ORDERS"));
    assert!(run("batch --dialect easy -", "LISTNH PUBLIC:LANDER\n").contains("PRINT"));
}
