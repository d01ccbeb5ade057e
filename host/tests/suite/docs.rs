//! The manual: its examples work, its links lead somewhere, and its generated pages are fresh.
//!
//! `docs/testing.md` lists the words after a fence that say what is done with an example.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use timeshare_session::{DIALECTS, Dialect};

use crate::support::{TestHost, finish};

pub const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

fn pages() -> Vec<(PathBuf, String)> {
    let docs =
        ["docs", "docs/reference"].into_iter().flat_map(|folder| fs::read_dir(Path::new(ROOT).join(folder)).unwrap());
    let paths = docs.map(|entry| entry.unwrap().path()).chain([Path::new(ROOT).join("README.md")]);
    let pages = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

#[test]
fn the_generated_pages_are_fresh() {
    let names = DIALECTS.iter().map(|dialect| dialect.name).chain(["verbs", "settings"]);
    let files =
        names.map(|name| (name, format!("docs/reference/{name}.md"))).chain([("sample", "etc/timeshare.toml".into())]);
    for (name, file) in files {
        let (fresh, path) = (TestHost::new().operate(&format!("reference {name}")), Path::new(ROOT).join(&file));
        if env::var_os("REWRITE_REFERENCE").is_some() {
            fs::write(&path, &fresh).unwrap();
        }
        assert!(fs::read_to_string(path).unwrap() == fresh, "{file} is stale: run REWRITE_REFERENCE=1 etc/test docs");
    }
}

#[test]
fn every_link_has_its_page_and_its_heading_and_the_readme_lists_every_page() {
    let readme = fs::read_to_string(Path::new(ROOT).join("README.md")).unwrap();
    for (page, text) in pages() {
        let name = page.strip_prefix(ROOT).unwrap().display().to_string();
        assert!(name == "README.md" || readme.contains(&format!("({name})")), "the README does not list {name}");
        let prose: String = text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect();
        let links = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://") && (link.contains(".md") || !name.contains("reference")))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let Ok(target) = fs::read(target) else { panic!("{name} links to {link}") };
            let slug = |heading: &str| {
                heading.to_lowercase().replace(' ', "-").replace(|c: char| c != '-' && !c.is_alphanumeric(), "")
            };
            let has_it = String::from_utf8_lossy(&target)
                .lines()
                .any(|line| line.split_once("# ").is_some_and(|(_, it)| slug(it) == anchor));
            assert!(anchor.is_empty() || has_it, "{name} links to {link}");
        }
    }
}

#[test]
fn the_examples_work() {
    let mut count = 0;
    for (page, text) in pages() {
        let mut host = TestHost::new();
        for (fence, example) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            println!("{}:\n{example}", page.display());
            match fence.split_whitespace().collect::<Vec<_>>()[..] {
                ["sh", "run"] => run_script(&mut host, example),
                ["sh"] => example.lines().for_each(|line| check_command(&host, line)),
                ["toml"] => {
                    fs::write(host.path("example.toml"), example).unwrap();
                    host.operate("who --config example.toml --store= --data none");
                }
                ["basic", dialect] => _ = host.run(&["check", "--dialect", dialect, "-"], example).success(),
                ["text", place] => replay(&host, place, example),
                _ => continue,
            }
            count += 1;
        }
    }
    assert!(count > 40, "{count}");
}

/// A command that needs what the page does not make must at least have the right words.
fn check_command(host: &TestHost, line: &str) {
    let Some(line) = line.trim_start_matches("sudo -u timeshare ").strip_prefix("timeshare ") else { return };
    let words = shell_words::split(line).unwrap();
    let own = words.iter().map(String::as_str).take_while(|word| !["--", ">", "<", "|", "<<<"].contains(word));
    host.run(&Vec::from_iter(own.chain(["--help"])), "").success();
}

/// Runs it beside the page's own host. Its `ssh` goes there, and logs on by a key.
fn run_script(host: &mut TestHost, script: &str) {
    let folder = host.path("bin");
    if !folder.exists() {
        host.start();
        let (ssh, key) = (host.ssh("NOBODY"), host.public_key());
        let options =
            Vec::from_iter(ssh.get_args().map(|word| word.to_str().unwrap()).filter(|word| !word.contains('@')));
        let wrapper = format!(
            "#!/bin/sh\ntimeshare account set \"${{3%@*}}\" --key {key} >/dev/null\nshift 2\nexec /usr/bin/ssh {} \"$@\"\n",
            shell_words::join(options)
        );
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("ssh"), wrapper).unwrap();
        fs::set_permissions(folder.join("ssh"), fs::Permissions::from_mode(0o755)).unwrap();
        std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_timeshare"), folder.join("timeshare")).unwrap();
    }
    let mut shell = Command::new("/bin/bash");
    shell.args(["-euc", script]).current_dir(host.path("")).env_clear().env("HOME", host.path(""));
    finish(shell.env("TIMESHARE_DATA", host.data()).env("PATH", format!("{}:/usr/bin:/bin", folder.display())), "")
        .success();
}

/// Types what is «marked», and finds the other lines in the transcript, in order. `...` stands for anything.
fn replay(host: &TestHost, place: &str, example: &str) {
    let typed: String =
        example.split('«').skip(1).map(|rest| format!("{}\n", rest.split('»').next().unwrap())).collect();
    let is_dialect = Dialect::find(place).is_ok_and(|dialect| dialect.name == place);
    let transcript =
        host.run(&["batch", if is_dialect { "--dialect" } else { "--account" }, place, "-"], typed).success();
    let words = |text: &str| text.replace(['«', '»'], "").split_whitespace().collect::<Vec<_>>().join(" ");
    let mut rest = words(&transcript);
    for piece in example.split("...").map(words) {
        let Some((_, after)) = rest.split_once(&piece) else { panic!("{piece:?} is not in:\n{transcript}") };
        rest = after.into();
    }
}
