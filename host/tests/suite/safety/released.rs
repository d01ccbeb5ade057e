//! Data that a release has stored must open, whole, in every later one. The files in `tests/released` never change.

use std::fs;
use std::path::Path;

use crate::support::TestHost;

fn check_format_1(mut host: TestHost) {
    host.operate("verify");
    host.start();
    let mut shop = host.wire("CLERK");
    shop.enter("TOTAL").expect("TOTAL 1650").enter("LIST-INDEX STOCK").expect("PRICE");
    shop.enter("COUNT STOCK WITH PRICE > \"500\"").expect("ONE ITEM").enter("T-ATT KEPT\nT-READ").expect("BOLT");
    host.wire("PUPIL").enter("OLD SQUARE\nRUNNH").expect(" 144").enter("RUN SHOP:HELLO").expect("SHARED");
    assert!(host.operate("spool show 1").contains("BOLT") && host.operate("spool list").contains("held"));
    assert!(host.operate("job list --json").contains("0 0 1 1 *"));
    assert!(host.operate("account list PUPIL --json").contains("\"sessions\": 3"));
    assert!(host.operate("log").contains("add-account") && host.operate("host status").contains("Stocktaking"));
}

#[test]
fn a_data_folder_and_a_backup_of_format_1_open() {
    let released = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/format-1");
    let host = TestHost::new();
    fs::create_dir(host.data()).unwrap();
    fs::copy(released.join("timeshare.db"), host.data().join("timeshare.db")).unwrap();
    check_format_1(host);

    let host = TestHost::new();
    host.run(&["restore", released.join("timeshare.backup").to_str().unwrap()], "").success();
    check_format_1(host);
}
