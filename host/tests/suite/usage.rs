//! Accounting, the health check and the metrics.

use std::fs;

use serde_json::Value;

use crate::support::{Screen, TestHost, finish};

fn usage(host: &TestHost, account: &str, flags: &[&str]) -> Value {
    let text = host.run(&[&["usage", "--json", "--account", account], flags].concat(), "").success();
    serde_json::from_str::<Value>(&text).unwrap()[0].take()
}

#[test]
fn time_pages_and_storage_are_shown_at_logoff_and_last() {
    let mut host = TestHost::new();
    for name in ["SHOP", "IDLE"] {
        host.run(&["account", "add", name, "--dialect", "pick", "--key", &host.public_key()], "").success();
    }
    fs::create_dir_all(host.path("load/BP")).unwrap();
    fs::write(host.path("load/BP/P"), "PRINTER ON\nPRINT 'A':CHAR(12):'B':CHAR(12):'C'\nEND").unwrap();
    host.run(&["import", "SHOP", "load"], "").success();
    host.start();
    finish(host.ssh("SHOP").arg("BASIC BP P\nRUN BP P"), "").success();
    let mut screen = Screen::open(&host.ssh("SHOP"));
    screen.expect(">").enter("RUN BP P").expect(">");
    let live = usage(&host, "SHOP", &[]);
    assert_eq!((&live["sessions"], &live["pages"]), (&2.into(), &6.into()), "{live}");
    screen.press("\x04").expect("OFF AT").expect("PAGES 3, STORED 1 KB.").wait();

    host.restart();
    let kept = usage(&host, "SHOP", &[]);
    assert_eq!((&kept["sessions"], &kept["pages"]), (&2.into(), &6.into()), "{kept}");
    for figure in ["connect_seconds", "cpu_seconds", "storage_bytes"] {
        assert!(kept[figure].as_f64() >= live[figure].as_f64() && live[figure].as_f64() > Some(0.0), "{live} {kept}");
    }
    assert_eq!(usage(&host, "SHOP", &["--from", "2001-02-03T04:05", "--to", "2999"]), kept);
    for flags in [["--period", "2001-02"], ["--from", "2999-12-31"]] {
        assert_eq!(usage(&host, "SHOP", &flags)["sessions"], 0);
    }
    host.run(&["account", "remove", "SHOP", "--yes"], "").success();
    let csv = host.run(&["usage", "--csv"], "").success();
    assert!(
        csv.starts_with(
            "account,sessions,connect_seconds,cpu_seconds,storage_bytes,pages\nIDLE,0,0,0.000,0,0\nSHOP,2,"
        ),
        "{csv}"
    );
    assert!(host.run(&["usage"], "").success().contains("IDLE     0         0:00:00"));
}

#[test]
fn a_bad_period_or_account_is_named() {
    let host = TestHost::with_accounts(&["ANN"]);
    for (flags, status, cause) in [
        (&["--from", "1/2/2031"][..], 2, "\"1/2/2031\" is no time"),
        (&["--from", "2031", "--to", "2030"], 2, "must end after it starts"),
        (&["--account", "BOB"], 1, "there is no account BOB"),
    ] {
        let refused = host.run(&[&["usage"], flags].concat(), "");
        assert!(refused.status == status && refused.stderr.contains(cause), "{refused:?}");
    }
}

#[test]
fn the_web_listener_tells_of_health_and_load_but_of_no_account() {
    let host = TestHost::with_accounts(&["ANN"]);
    let _terminal = host.ssh_terminal("ANN");
    let health = host.get("/health");
    assert!(health.starts_with("HTTP/1.1 200") && health.ends_with("\r\n\r\nok\n"), "{health}");
    let metrics = host.get("/metrics");
    for line in [
        "timeshare_sessions{dialect=\"easy\"} 1\n",
        "timeshare_store_writable 1\n",
        "timeshare_response_seconds_bucket{le=\"+Inf\"} 1\n",
        "# EOF\n",
    ] {
        assert!(metrics.contains(line) && !metrics.contains("ANN"), "{metrics}");
    }
    assert!(host.get("/../data/timeshare.db").starts_with("HTTP/1.1 404"));
}
