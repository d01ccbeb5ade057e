//! Headless Chromium on the host's page. With `SCREENSHOTS=DIR`, pictures are saved there.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use fantoccini::{Client, ClientBuilder, Locator};
use hyper_util::client::legacy::connect::HttpConnector;
use serde_json::{Value, json};
use tokio::runtime::Runtime;

use crate::support::{Process, TestHost, eventually};

pub struct Browser {
    client: Client,
    runtime: Runtime,
    _driver: Process,
}

impl Browser {
    pub fn open(host: &TestHost) -> Self {
        let mut driver =
            Process::spawn(Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).stderr(Stdio::null()));
        let mut lines = BufReader::new(driver.0.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
        let port = lines.find_map(|line| Some(line.split_once("successfully on port ")?.1.replace('.', ""))).unwrap();
        let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                     --disable-component-update --disable-sync --disable-dev-shm-usage --no-proxy-server";
        let mut flags = Vec::from_iter(flags.split_whitespace());
        flags.push("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
        // Chromium will not start as root with its sandbox on.
        flags.extend(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
        let options = json!({ "goog:chromeOptions": { "args": flags } });
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let mut builder = ClientBuilder::new(HttpConnector::new());
        builder.capabilities(options.as_object().unwrap().clone());
        let client = runtime.block_on(builder.connect(&format!("http://127.0.0.1:{port}"))).unwrap();
        let browser = Self { client, runtime, _driver: driver };
        browser.resize(1280, 800).wait(browser.client.goto(&format!("http://{}/", host.address("web"))));
        browser
    }

    #[track_caller]
    fn wait<T>(&self, work: impl Future<Output = Result<T, fantoccini::error::CmdError>>) -> T {
        self.runtime.block_on(work).unwrap()
    }

    #[track_caller]
    pub fn run(&self, script: &str, arguments: Value) -> Value {
        self.wait(self.client.execute(script, arguments.as_array().unwrap().clone()))
    }

    pub fn text(&self, selector: &str) -> String {
        let script = "const it = document.querySelector(arguments[0]); return it.hidden ? '' : it.textContent";
        self.run(script, json!([selector])).as_str().unwrap().into()
    }

    #[track_caller]
    pub fn expect_in(&self, selector: &str, text: &str) -> &Self {
        let found = eventually(|| self.text(selector).contains(text).then_some(()));
        assert!(found.is_some(), "{text:?} is not in {selector}:\n{}", self.text(selector));
        self
    }

    /// Waits until the screen shows `text`.
    #[track_caller]
    pub fn expect(&self, text: &str) -> &Self {
        self.expect_in("#rows", text)
    }

    #[track_caller]
    pub fn send(&self, selector: &str, keys: &str) -> &Self {
        self.wait(async { self.client.find(Locator::Css(selector)).await?.send_keys(keys).await });
        self
    }

    pub fn press(&self, keys: &str) -> &Self {
        self.send("#keys", keys)
    }

    pub fn enter(&self, line: &str) -> &Self {
        self.press(&format!("{line}\u{e007}"))
    }

    #[track_caller]
    pub fn click(&self, selector: &str) -> &Self {
        // A list may be drawn again between finding an element and clicking it.
        let click = || self.runtime.block_on(async { self.client.find(Locator::Css(selector)).await?.click().await });
        assert!(eventually(|| click().ok()).is_some(), "{selector} cannot be clicked");
        self
    }

    pub fn reload(&self) -> &Self {
        self.wait(self.client.refresh());
        self
    }

    pub fn leave(&self) {
        self.wait(self.client.goto("data:,"));
    }

    pub fn resize(&self, width: u32, height: u32) -> &Self {
        self.wait(self.client.set_window_size(width, height));
        self
    }

    /// Evaluates an expression in the tab that has just been opened, once it has its page, and closes that tab.
    pub fn other_tab(&self, expression: &str) -> Value {
        let own = self.wait(self.client.window());
        let other = eventually(|| self.wait(self.client.windows()).into_iter().find(|tab| *tab != own)).expect("a tab");
        self.wait(self.client.switch_to_window(other));
        let script = format!("return location.host ? {expression} : null");
        let value = eventually(|| Some(self.run(&script, json!([]))).filter(|value| !value.is_null())).expect("a page");
        self.screenshot("tab");
        self.wait(self.client.close_window());
        self.wait(self.client.switch_to_window(own));
        value
    }

    pub fn screenshot(&self, name: &str) -> &Self {
        if let Some(folder) = std::env::var_os("SCREENSHOTS") {
            std::thread::sleep(std::time::Duration::from_secs(2));
            std::fs::write(Path::new(&folder).join(format!("{name}.png")), self.wait(self.client.screenshot()))
                .unwrap();
        }
        self
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        _ = self.runtime.block_on(self.client.clone().close());
    }
}
