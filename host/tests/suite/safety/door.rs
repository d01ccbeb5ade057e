//! A public port. The tests are the host's trusted proxy, and so can speak for any address.

use std::thread;

use crate::support::{PASSWORD, TestHost, Wire, finish};

fn behind_a_proxy(settings: &[(&str, &str)]) -> TestHost {
    let mut host = TestHost::new();
    host.set("trusted_proxies", "127.0.0.1");
    settings.iter().for_each(|(key, value)| host.set(key, value));
    host.add_account("ANN");
    host.start();
    host
}

fn from(host: &TestHost, address: &str) -> Wire {
    let mut wire = Wire::open(host.address("telnet"));
    wire.press(format!("PROXY TCP4 {address} 192.0.2.250 4000 23\r\n"));
    wire
}

fn sitter(host: &TestHost, address: &str) -> Wire {
    let mut wire = from(host, address);
    wire.expect("LOGON PLEASE:");
    wire
}

#[test]
fn thirty_pupils_at_one_address_get_in_despite_their_mistakes() {
    let host = behind_a_proxy(&[]);
    let pupils = Vec::from_iter((0..30).map(|number| format!("PUPIL{number}")));
    for name in &pupils {
        host.run(&["account", "add", name, "--dialect", "easy", "--password-stdin"], PASSWORD).success();
    }
    thread::scope(|scope| {
        for name in &pupils {
            let mut wire = from(&host, "192.0.2.1");
            scope.spawn(move || _ = wire.enter(&format!("{name}\nplum\n{name}X\n{PASSWORD}")).log_on(name));
        }
    });
}

#[test]
fn a_guesser_locks_nobody_out() {
    let host = behind_a_proxy(&[("failure_delay", "5ms")]);
    for _ in 0..5 {
        from(&host, "192.0.2.1").enter("ANN\na\nANN\nb\nANN\nc").expect("TOO MANY TRIES");
    }
    for address in ["192.0.2.2", "192.0.2.1"] {
        from(&host, address).log_on("ANN");
    }
}

#[test]
fn those_who_sit_at_the_prompt_give_way_and_those_who_have_logged_on_do_not() {
    let host = behind_a_proxy(&[("max_connections", "6"), ("max_connections_per_address", "4")]);
    let mut early = sitter(&host, "192.0.2.9");
    let mut sitters = Vec::from_iter((0..5).map(|_| sitter(&host, "192.0.2.1")));
    sitters[0].expect("TOO MANY ARE WAITING");
    let mut users = Vec::from_iter((0..4).map(|_| {
        let mut user = from(&host, "192.0.2.2");
        user.log_on("ANN");
        user
    }));
    early.log_on("ANN");
    sitters[4].log_on("ANN");
    from(&host, "192.0.2.2").expect("Your address has too many connections");
    from(&host, "192.0.2.3").expect("The host has too many connections");
    users[0].enter("WHO").expect("telnet 192.0.2.9:4000");
}

#[test]
fn a_ban_beats_the_allowed_list_and_only_a_proxy_is_believed() {
    let host = behind_a_proxy(&[("allow", "192.0.2.0/24"), ("ban", "192.0.2.66")]);
    for address in ["192.0.2.66", "198.51.100.1"] {
        from(&host, address).expect("not allowed");
    }
    let binary = b"\r\n\r\n\0\r\nQUIT\n\x21\x11\0\x0c\xc0\0\x02\x07\xc0\0\x02\xfa\0\x50\0\x17";
    Wire::open(host.address("telnet")).press(binary).log_on("ANN").enter("WHO").expect("192.0.2.7:80");
    assert_eq!(Wire::open(host.address("telnet")).enter("ANN, with no header").rest(), "");

    let plain = TestHost::with_accounts(&["ANN"]);
    from(&plain, "192.0.2.1").enter("").expect("WRONG").log_on("ANN").enter("WHO").expect("telnet 127.0.0.1");
}

#[test]
fn a_host_that_is_out_of_descriptors_still_lets_users_in() {
    let mut host = TestHost::new();
    host.add_account("ANN");
    host.start_after("ulimit -n 100");
    let mut user = host.wire("ANN");
    let _sitters = Vec::from_iter(["ssh", "telnet", "web"].repeat(70).iter().map(|way| Wire::open(host.address(way))));
    user.enter("NEW A\n10 END\nSAVE\nCATALOG\nDIALECT").expect("Xerox");
    crate::support::eventually(|| (finish(host.ssh("ANN").arg("OLD A"), "").status == 0).then_some(()))
        .expect("a logon");
    host.operate("verify");
}
