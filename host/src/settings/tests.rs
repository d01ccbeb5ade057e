use std::time::Duration;

use super::values::Listen;
use super::*;

const SAMPLE: &str = include_str!("../../../etc/timeshare.toml");

fn load(file: &str, variables: &[(&str, &str)], flags: &[Flag]) -> Result<Settings, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("host.toml");
    std::fs::write(&path, file).unwrap();
    let environment = Environment(variables.iter().map(|&(name, value)| (name.into(), value.into())).collect());
    Settings::load_in(&environment, Some(&path), flags)
        .map_err(|error| format!("{error:#}").replace(&format!("{}/", folder.path().display()), ""))
}

fn port(listen: Listen) -> u16 {
    listen.0.unwrap().port()
}

#[test]
fn the_sample_has_every_setting_at_its_default() {
    assert_eq!(load(SAMPLE, &[], &[]), Ok(Settings::default()));
}

#[test]
fn flags_beat_variables_which_beat_the_file() {
    let file = "ssh = '127.0.0.1:1'\ntelnet = 1\nweb = 'localhost:1'";
    let variables = [("TIMESHARE_SSH", "2"), ("TIMESHARE_TELNET", "2"), ("OTHER", "x")];
    let settings = load(file, &variables, &[("ssh", Some("[::1]:3".into())), ("telnet", None)]).unwrap();
    assert_eq!([settings.ssh, settings.telnet, settings.web].map(port), [3, 2, 1]);
}

#[test]
fn a_byte_order_mark_and_cr_lf_are_fine() {
    let settings = load("\u{feff}# note\r\nquantum = '2ms'\r\nsession_memory = '3 MB'\r\n", &[], &[]).unwrap();
    assert_eq!((settings.quantum, settings.session_memory), (Period(Duration::from_millis(2)), Bytes(3_000_000)));
}

#[test]
fn weights_are_listed_by_account() {
    let weights = load("account_weights = 'sales=200, GUEST = 25'", &[], &[]).unwrap().host_settings().account_weights;
    assert_eq!(["SALES", "GUEST"].map(|name| weights[&name.parse().unwrap()]), [200, 25]);
    assert!(load("account_weights = 'SALES=0'", &[], &[]).unwrap_err().contains("expected a weight from 1"));
}

#[test]
fn a_relative_data_folder_is_beside_the_file() {
    let data = load("data = 'here'", &[], &[]).unwrap().data.unwrap();
    assert!(data.is_absolute() && data.ends_with("here"), "{data:?}");
}

#[test]
fn an_error_names_the_setting_and_its_source() {
    let check = |result: Result<Settings, String>, start: &str| {
        let error = result.unwrap_err();
        assert!(error.starts_with(start), "{error}");
    };
    check(load("qantum = '1ms'", &[], &[]), "in host.toml: unknown setting \"qantum\"; the settings are data, store");
    check(load("[log]\nlevel = 'info'", &[], &[]), "in host.toml: unknown setting \"log.level\"");
    check(load("ssh = [1]", &[], &[]), "in host.toml: \"ssh\" is a table or a list");
    check(load("\nssh = ", &[], &[]), "in host.toml: TOML parse error at line 2");
    check(load("quantum = 5", &[], &[]), "in host.toml: bad value \"5\" for quantum: expected a time with its unit");
    check(load("quantum = '0s'", &[], &[]), "in host.toml: bad value \"0s\" for quantum: expected more than zero");
    check(load("workers = -1", &[], &[]), "in host.toml: bad value \"-1\" for workers");
    check(load("time_zone = 'Mars'", &[], &[]), "in host.toml: bad value \"Mars\" for time_zone");
    check(load("", &[("TIMESHARE_SHH", "off")], &[]), "in the variable TIMESHARE_SHH: unknown setting \"shh\"");
    check(
        load("", &[("TIMESHARE_SYNC", "never")], &[]),
        "in the variable TIMESHARE_SYNC: bad value \"never\" for sync",
    );
    check(load("", &[], &[("web", Some("99999".into()))]), "in the flag --web: bad value \"99999\" for web");
}
