//! The terminal page, in headless Chromium and as other clients meet it.

mod chromium;
mod guards;

use std::fs;

use serde_json::json;

use self::chromium::Browser;
use crate::support::{PASSWORD, TestHost, eventually};

const MARKUP: &str = "<img src=x onerror=document.title=1><b>bold</b>&amp;";

#[test]
fn a_form_is_resumed_after_a_reload_and_a_printout_opens() {
    let mut host = TestHost::new();
    host.run(&["account", "add", "DEMO", "--demo", "--password-stdin"], PASSWORD).success();
    let program =
        format!("PRINT '{MARKUP}':@(-13):'REVERSED':@(-14)\nFOR I = 1 TO 200\nPRINT 'ROW ':I\nNEXT I\n10 GOTO 10\nEND");
    host.import("DEMO", &[("BP/SHOW", &program)]);
    host.start();
    let page = Browser::open(&host);
    page.expect("LOGON PLEASE:").enter("DEMO").expect("PASSWORD:").enter(PASSWORD).expect("to leave.");
    page.enter("SORT PARTS DESCRIPTION PRICE STOCK LPTR").enter("SORT CUSTOMERS NAME TOWN LPTR");
    page.expect_in("#printouts", "CUSTOMERS").expect_in("#files", "ORDERS/");
    page.enter("MENU").expect("Choice").enter("1").expect("A customer such as").enter("300").expect("A part such as");
    page.enter("BELL").expect("How many?").enter("12").expect("54.00").enter("LAMP").expect("How many?").enter("2");
    page.expect("101.98").press("TU").expect("\nTU").screenshot("desktop");
    let top = "return document.getElementById('rows').getBoundingClientRect().top - glass.getBoundingClientRect().top";
    assert!(page.run(top, json!([])).as_f64().unwrap().abs() < 2.0);
    let before = page.text("#rows");
    page.reload().expect("\nTU");
    assert_eq!(page.text("#rows"), before);
    assert_eq!(host.operate("who").matches("terminal").count(), 1);

    page.resize(390, 760).expect("\nTU").screenshot("phone").resize(1280, 800);
    page.enter("BE").expect("How many?").enter("1").expect("105.93").enter("").expect("File this order").enter("Y");
    page.expect("Order 1004 is filed").enter("").expect("Choice").enter("X");

    page.expect_in("#printouts", "CUSTOMERS");
    let link = page.run("return new URL(document.querySelector('#printouts a').href).pathname", json!([]));
    let pdf = host.get(link.as_str().unwrap());
    assert!(pdf.contains("application/pdf") && pdf.contains("%PDF-") && pdf.contains("%%EOF"), "{pdf}");
    assert!(host.get(&link.as_str().unwrap().replace("2.pdf", "1.pdf")).starts_with("HTTP/1.1 401"));
    assert_eq!(page.click("#printouts a").other_tab("document.contentType"), "application/pdf");

    page.enter("BASIC BP SHOW").enter("RUN BP SHOW (N)").expect("ROW 200").expect_in("#history", MARKUP);
    let facts = "return [document.title, document.querySelector('#glass img, #glass b'),
        [...document.querySelectorAll('#history span')].at(-1).outerHTML.includes('background-color')]";
    assert_eq!(page.run(facts, json!([])), json!(["timeshare", null, true]));
    page.click("#break").expect("*I").enter("END").enter("OFF").expect_in("#ended", "has left");
    assert!(host.get(link.as_str().unwrap()).starts_with("HTTP/1.1 401"));
    assert!(host.operate("log").contains("web 127.0.0.1"));
}

#[test]
fn files_come_and_go_text_is_pasted_and_a_guest_is_kept_for_its_tab_alone() {
    let mut host = TestHost::new();
    host.set("guests", "2");
    host.set("web_grace", "4s");
    host.add_account("ANN");
    host.start();
    let page = Browser::open(&host);
    page.expect("LOGON PLEASE:").enter("ANN").expect("PASSWORD:").enter(PASSWORD).expect("NEW OR OLD--");
    fs::write(host.path("sum.bas"), "\u{feff}10 PRINT 6*7\r\n").unwrap();
    page.run("window.prompt = (_, usual) => usual", json!([]));
    page.send("#choose", host.path("sum.bas").to_str().unwrap())
        .expect_in("#files", "SUM")
        .enter("RUNNH SUM")
        .expect(" 42");
    let file = host
        .get(page.run("return new URL(document.querySelector('#files a').href).pathname", json!([])).as_str().unwrap());
    assert!(file.contains("attachment") && file.contains("10 PRINT 6*7\n"), "{file}");
    page.enter("OFF").expect_in("#ended", "has left").enter("");

    page.expect("LOGON PLEASE:").enter("GUEST").expect("NEW OR OLD--").expect_in("#files", "A guest has no");
    let paste = "const clipboardData = new DataTransfer(); clipboardData.setData('text', arguments[0]);
        document.dispatchEvent(new ClipboardEvent('paste', { clipboardData }))";
    page.run(paste, json!(["10 PRINT 7*8\r\n20 END\n"]));
    page.expect("20 END");
    // As when the network returns, while the host still believes in the old connection.
    page.run("dispatchEvent(new Event('online'))", json!([]));
    page.reload().expect("20 END").enter("RUNNH").expect(" 56").leave();
    host.expect_detached(1);
    assert!(!host.wire("GUEST").enter("OFF").rest().contains("RESUME"));
    assert!(eventually(|| (!host.operate("account list").contains("GUEST")).then_some(())).is_some());
}
