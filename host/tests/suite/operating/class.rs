//! Accounts in bulk, and guests.

use rustix::process::Signal;

use crate::support::{PASSWORD, Screen, TestHost, finish};

const IMPORT: [&str; 6] = ["account", "import", "-", "--dialect", "easy", "--csv"];

#[test]
fn a_class_is_made_whole_or_not_at_all() {
    let host = TestHost::new();
    let refused = host.run(&IMPORT, "name,dialect\nann\nbo b\nANN\ncy,cobol\n");
    assert!(refused.status == 2 && (3..6).all(|line| refused.stderr.contains(&format!("line {line}:"))), "{refused:?}");
    let made = host
        .run(&IMPORT, "\u{feff}Form 3\r\nName;User name;Password\r\nAnn Lee;ann;=1+x\r\n;;\r\nBo;bob;\r\n")
        .success();
    assert!(made.starts_with("account,dialect,password\nANN,easy,'=1+x\nBOB,easy,"), "{made}");
    assert!(host.run(&IMPORT, "name\ncy\nbob\n").stderr.contains("BOB is in use"));
    assert!(!host.operate("account list").contains("CY"));
}

#[test]
fn a_first_password_must_be_changed_before_anything_else() {
    let host = TestHost::with_accounts(&["BOB"]);
    host.run(&IMPORT, "name,password\nann,first\n").success();
    host.operate(&format!("account set ANN --key {}", host.public_key()));
    host.operate("account set BOB --dialect pick");
    for (name, command) in [("ANN", Some("WHO")), ("ANN", None), ("BOB", Some("LOGTO ANN,first"))] {
        let refused = finish(host.ssh(name).args(command), "WHO\n");
        assert!(refused.status == 1 && format!("{refused:?}").contains("password"), "{refused:?}");
    }
    let mut screen = host.telnet();
    screen.enter("ANN").expect("PASSWORD:").enter("first");
    for (new, answer) in [("first", "you were given"), (PASSWORD, "Welcome")] {
        screen.expect("NEW PASSWORD:").enter(new).expect("AGAIN:").enter(new).expect(answer);
    }
    finish(host.ssh("ANN").arg("WHO"), "").success();
}

#[test]
fn guests_are_few_confined_and_leave_nothing() {
    let mut host = TestHost::new();
    host.set("guests", "2");
    host.set("guest_dialect", "pick");
    host.add_account("ANN");
    host.start();
    for command in ["MSG ANN HI", "PHANTOM WHO", "SHARE * *", "T-ATT", "LISTPTR P", "LOGTO ANN"] {
        let refused = finish(host.ssh("guest").arg(command), "");
        assert!(refused.status != 0 && refused.stderr.contains("guest may not"), "{command}: {refused:?}");
    }
    assert!(!host.operate("account list").contains("GUEST"));
    let (mut first, mut second) = (host.telnet(), Screen::open(&host.ssh("guest")));
    second.expect("Welcome, GUEST-1");
    first.enter("guest").expect("Welcome, GUEST-2");
    assert!(finish(host.ssh("guest").arg("WHO"), "").stderr.contains("seat is taken"));
    host.stop_with(Signal::KILL);
    assert!(host.operate("account list").contains("GUEST-2"));
    host.start();
    assert!(!host.operate("account list").contains("GUEST"));
}
