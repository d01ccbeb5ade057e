//! What the web listener refuses, TLS, and reverse proxies.

use std::process::Command;

use crate::support::{PASSWORD, TestHost, Wire, finish};

fn opening(headers: &str) -> String {
    format!(
        "GET /terminal HTTP/1.1\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n\
         Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n{}\r\n\r\n",
        headers.replace('\n', "\r\n")
    )
}

/// A short message with a mask of zeros: 1 is text, and 2 is keys.
fn message(kind: u8, text: &str) -> Vec<u8> {
    [&[0x80 | kind, 0x80 | text.len() as u8, 0, 0, 0, 0], text.as_bytes()].concat()
}

#[test]
fn a_foreign_name_origin_or_token_is_refused() {
    let mut host = TestHost::new();
    host.set("web_names", "basic.example");
    host.start();
    for (headers, status) in [
        ("Host: localhost:8080\nOrigin: http://localhost:8080", 101),
        ("Host: [::1]:8080", 101),
        ("Host: BASIC.example\nOrigin: https://basic.example", 101),
        ("Host: 127.0.0.1:8080\nOrigin: https://basic.example", 101),
        ("Host: other.example\nOrigin: http://other.example", 403),
        ("Host: localhost:8080\nOrigin: http://localhost:9090", 403),
        ("Host: basic.example\nOrigin: https://basic.example.other.example", 403),
        ("Host: localhost\nOrigin: null", 403),
    ] {
        let line = Wire::open(host.address("web")).press(opening(headers)).until("\r");
        assert!(line.starts_with(&format!("HTTP/1.1 {status}")), "{headers}: {line}");
    }
    assert!(host.request("GET /health HTTP/1.1\r\nHost: other.example\r\n\r\n").ends_with("ok\n"));
    assert!(host.get("/").contains("content-security-policy: default-src 'none'; script-src 'self'"));
    for start in ["GET /printouts", "GET /files/", "PUT /files/A", "GET /get/a.b/A"] {
        let answer = host.request(&format!("{start} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer a.b\r\n\r\n"));
        assert!(answer.starts_with("HTTP/1.1 401"), "{answer}");
    }
}

#[test]
fn a_trusted_proxy_names_the_client_and_a_tied_user_has_only_their_own_printouts() {
    let mut host = TestHost::new();
    host.set("trusted_proxies", "127.0.0.1");
    host.set("ban", "192.0.2.66");
    let menu = "PQ\nHLIST F LPTR\nP\nOREADY NOW\nIP?";
    host.add_with("SHOP", "pick", &[("MD/SHOP", menu), ("F/1", "")]);
    host.run(&["account", "add", "SHOP", "--logon", "CLERK", "--password-stdin"], PASSWORD).success();
    host.job("SHOP", "\n");
    host.operate("account set SHOP --tied");
    host.start();
    Wire::open(host.address("web")).press(opening("Host: localhost\nX-Forwarded-For: 192.0.2.66")).expect("403");

    let mut socket = Wire::open(host.address("web"));
    socket.press(opening("Host: localhost\nX-Forwarded-For: 192.0.2.66, 192.0.2.7")).expect("\r\n\r\n");
    let token =
        socket.press(message(1, r#"{"hello":{"size":{"columns":80,"rows":24}}}"#)).expect("\"token\":\"").until("\"");
    socket.press(message(2, &format!("CLERK\r{PASSWORD}\r"))).expect("READY NOW");
    assert!(host.operate("who").contains("web 192.0.2.7"));
    let ask = |start: &str| {
        host.request(&format!("{start} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\n\r\n"))
    };
    let printouts = ask("GET /printouts");
    assert!(printouts.contains("\"number\":2") && !printouts.contains("\"number\":1"), "{printouts}");
    assert!(["GET /files/F", "PUT /files/F/2"].map(ask).iter().all(|answer| answer.contains("tied account")));
}

#[test]
fn it_serves_tls_from_a_certificate_and_takes_up_a_renewed_one() {
    let mut host = TestHost::new();
    let renew = |host: &TestHost| {
        let words = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test \
                     -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out site.pem";
        finish(Command::new("openssl").args(words.split_whitespace()).current_dir(host.path("")), "").success();
    };
    host.set("web_certificate", "site.pem");
    host.set("web_key", "key.pem");
    let refused = host.run(&["--ssh", "off", "--telnet", "off", "--web", "0"], "");
    assert!(refused.status == 1 && refused.stderr.contains("cannot read web_certificate site.pem"), "{refused:?}");
    renew(&host);
    host.start();
    for _ in 0..2 {
        let mut curl = Command::new("curl");
        curl.args(["-sS", "--noproxy", "*", "--cacert"]).arg(host.path("site.pem"));
        assert!(
            finish(curl.arg(format!("https://{}/", host.address("web"))), "").success().contains("<title>timeshare")
        );
        renew(&host);
    }
}
