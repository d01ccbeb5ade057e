//! The order entry demonstration, as its users meet it.

use timeshare_scratch_postgres::shared_schema;

use crate::support::{Screen, TestHost, finish};

/// The sum of the orders that come with it, in pence.
const OPENING: u32 = 10 * 450 + 24 * 395 + 6 * 1275 + 2 * 2399 + 1275;

fn shop(mut host: TestHost) -> TestHost {
    host.run(&["account", "add", "DEMO", "--demo", "--key", &host.public_key()], "").success();
    host.start();
    host
}

fn clerk(host: &TestHost) -> Screen {
    let mut screen = Screen::open(&host.ssh("DEMO"));
    screen
        .expect_after_scrolling("LIBRARY for programs to try")
        .enter("MENU")
        .expect_after_scrolling("Choice")
        .enter("1")
        .expect_after_scrolling("A customer such as");
    screen
}

/// Fills in the form, up to its last question.
fn fill(screen: &mut Screen, customer: &str, lines: &[(&str, u32)]) {
    screen.enter(customer).expect_after_scrolling("A part such as");
    for (part, quantity) in lines {
        screen
            .enter(part)
            .expect_after_scrolling("How many?")
            .enter(&quantity.to_string())
            .expect_after_scrolling("A part such as");
    }
    screen.enter("").expect_after_scrolling("File this order");
}

#[test]
fn two_clerks_enter_orders_at_once_and_the_report_adds_up() {
    enter_orders(shop(TestHost::new()));
}

#[test]
fn the_same_on_postgres() {
    enter_orders(shop(TestHost::on(&shared_schema().1)));
    sell_out(shop(TestHost::on(&shared_schema().1)));
}

fn enter_orders(host: TestHost) {
    let [mut first, mut second] = [(); 2].map(|()| clerk(&host));
    let mut sum = OPENING;
    for round in 1..=3 {
        fill(&mut first, "300", &[("BELL", round), ("TUBE", 7)]);
        fill(&mut second, "200", &[("TUBE", 2 * round), ("BELL", 5)]);
        first.enter("Y");
        second.enter("Y");
        first.expect_after_scrolling("is filed");
        second.expect_after_scrolling("is filed");
        sum += (round + 5) * 450 + (7 + 2 * round) * 395;
    }
    let command = |line| finish(host.ssh("DEMO").arg(line), "").success();
    let report = command("SALES");
    let last = report.lines().find(|line| line.starts_with("ALL ORDERS")).unwrap_or_else(|| panic!("{report}"));
    assert!(last.trim_end().ends_with(&format!(" {}.{:02}", sum / 100, sum % 100)), "{sum} is not in:\n{report}");
    let stock = command("SORT PARTS STOCK CSV");
    assert_eq!(Vec::from_iter(stock.lines().skip(1)), ["BELL,179", "CHAIN,80", "LAMP,40", "TUBE,467"]);
}

#[test]
fn the_last_of_a_part_goes_to_one_clerk() {
    sell_out(shop(TestHost::new()));
}

fn sell_out(host: TestHost) {
    let [mut first, mut second] = [(); 2].map(|()| clerk(&host));
    fill(&mut first, "100", &[("LAMP", 30)]);
    fill(&mut second, "200", &[("LAMP", 30)]);
    first.enter("Y").expect_after_scrolling("Order 1004 is filed");
    second.enter("Y").expect_after_scrolling("Not filed: the stock of LAMP is 10");
    second
        .enter("")
        .expect_after_scrolling("Choice")
        .enter("3")
        .expect_after_scrolling("DYNAMO LAMP")
        .expect_after_scrolling("Press Return");
}
