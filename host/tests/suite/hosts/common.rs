//! What the hosts have in common.

use serde_json::Value;

use super::*;

#[test]
fn people_and_locks_are_seen_and_reached_from_any_host() {
    let hold = "OPEN 'F' TO F ELSE STOP\nREADU X FROM F,'K' ELSE STOP\nPRINT 'HE':'LD'\nINPUT X\nEND";
    let [near, far] = pair(&shared_schema().1, &[("BP/HOLD", hold), ("F/K", "1")]);
    let (mut first, mut second) = (near.wire("SHOP"), far.wire("SHOP"));
    first.enter("WHO *").expect("1 SHOP").expect("100 SHOP").enter("MSG 100 LUNCH?").expect("Sent.");
    second.expect("MSG FROM SHOP (PORT 1): LUNCH?").enter("RUN BP HOLD").expect("HELD");
    first.enter("RUN BP HOLD");

    // A command needs only the database.
    let list = |words| serde_json::from_str::<Value>(&near.operate(words)).unwrap();
    eventually(|| (list("lock list --json")[0]["waiters"][0] == 1).then_some(())).unwrap();
    let users = list("who --json");
    assert!(
        users[0]["state"] == "lock" && users[1]["program"] == "BP HOLD" && users[0]["host"] != users[1]["host"],
        "{users}"
    );
    near.operate("broadcast NOON");
    near.operate("lock release 100 SHOP K --file F");
    first.expect("NOON").expect("HELD");
    near.operate("session logoff 100");
    assert_has(&second.rest(), "LOGGED YOU OFF");
    let mut third = far.wire("SHOP");
    near.operate("account disable SHOP");
    [first.rest(), third.rest()].iter().for_each(|rest| assert_has(rest, "HAS BEEN DISABLED"));
}

#[test]
fn programs_keys_indexes_printouts_and_reels_are_common() {
    let files = [("BP/SAY", "PRINT 'OL':'D'"), ("F/1", "RED"), ("F.DICT/HUE", "A\n1\n\n\n\n\n\n\nL\n9")];
    let [near, far] = pair(&shared_schema().1, &files);
    let (mut first, mut second) = (near.wire("SHOP"), far.wire("SHOP"));
    first.enter("CATALOG BP SAY\nSAY").expect("OLD");
    second.enter("SAY").expect("OLD");
    far.import("SHOP", &[("BP/SAY", "PRINT 'NE':'W'")]);
    first
        .enter("BASIC BP SAY\nCREATE-INDEX F HUE\nSP-ASSIGN HS\nLIST F HUE LPTR\nT-ATT\nT-DUMP F\nT-DET\nSAY")
        .expect("NEW");
    second.enter("SAY").expect("NEW").enter("COPY F 1\n2\nCOUNT F WITH HUE = \"RED\"").expect("2 items counted");
    second.enter("T-ATT\nT-REW\nCREATE-FILE G\nT-LOAD G\nCT G 1").expect("RED");
    assert_has(&far.operate("spool show 1"), "RED");
    assert_has(&far.operate("verify"), "No faults");
    let key = |host: &TestHost| host.stderr().split("host_key=").nth(1).unwrap().split(' ').next().unwrap().to_owned();
    assert_eq!(key(&near), key(&far));
    assert_eq!([&near, &far].map(|host| host.stderr().contains("password:")), [true, false]);
}

#[test]
fn each_job_and_each_turn_of_a_schedule_runs_on_one_host() {
    let tick = "OPEN 'F' TO F ELSE STOP\nINPUT ID\nREADU N FROM F,ID ELSE N = 0\nWRITE N + 1 ON F,ID\nEND";
    let hosts = pair(&shared_schema().1, &[("BP/TICK", tick), ("F/JOB", "0")]);
    let submit = |flags: &[&str], id: &str| {
        hosts[0]
            .run(&[&["job", "submit", "--account", "SHOP", "-"], flags].concat(), format!("RUN BP TICK\n{id}\n"))
            .success()
    };
    submit(&["--cron", "* * * * * *"], "CRON");
    (0..8).for_each(|_| _ = submit(&[], "JOB"));
    submit(&["--wait"], "JOB");
    let jobs = || serde_json::from_str::<Vec<Value>>(&hosts[1].operate("job list --json")).unwrap();
    let runs = || Vec::from_iter(jobs().into_iter().filter(|job| job["schedule"] == 1 && job["state"] == "done"));
    eventually(|| (runs().len() >= 3).then_some(())).unwrap();
    hosts[1].operate("job cancel 1");
    eventually(|| jobs().iter().all(|job| job["state"] != "running" && job["state"] != "queued").then_some(()))
        .unwrap();

    let counts = hosts[0].job("SHOP", "CT F JOB CRON\n");
    assert_has(&counts, "001 9\n");
    assert_has(&counts, &format!("001 {}\n", runs().len()));
    let mut seconds = Vec::from_iter(runs().iter().map(|run| run["submitted"].as_str().unwrap()[..19].to_owned()));
    seconds.dedup();
    assert_eq!(seconds.len(), runs().len());
    let reports = hosts.iter().map(|host| host.stderr().matches("batch job done").count()).sum::<usize>();
    assert_eq!(reports, 9 + runs().len());
}
