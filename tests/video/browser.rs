//! A real Chromium, driven over its DevTools pipe. `SPIKEWRIGHT_CHROMIUM` names the program, if it isn't `chromium`.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                     --disable-component-update --disable-sync --window-size=1280,1100 --remote-debugging-pipe";

/// A browser with one page.
pub struct Browser {
    child: Child,
    answers: BufReader<ChildStdout>,
    calls: u64,
    session: Value,
    /// Everything that the page has reported unasked.
    pub events: Vec<Value>,
    _profile: TempDir,
}

impl Browser {
    /// Starts the browser, and waits until it has loaded a local file.
    pub fn showing(page: &Path) -> Self {
        let profile = TempDir::new().unwrap();
        let mut command = Command::new("sh");
        // The browser takes calls on descriptor 3, and answers on 4.
        command.args(["-c", "exec \"${SPIKEWRIGHT_CHROMIUM:-chromium}\" \"$@\" 3<&0 4>&1 >/dev/null 2>&1", "sh"]);
        command.args(FLAGS.split_whitespace()).arg(format!("--user-data-dir={}", profile.path().display()));
        // Chromium refuses to start its sandbox as root.
        command.args((profile.path().metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        let mut browser =
            Self { child, answers, calls: 0, session: Value::Null, events: Vec::new(), _profile: profile };

        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        browser.session =
            browser.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}))["sessionId"].take();
        for part in ["Page", "Network", "Log", "Runtime"] {
            browser.call(&format!("{part}.enable"), json!({}));
        }
        browser.call("Page.navigate", json!({"url": format!("file://{}", page.display())}));
        browser.wait_until("location.protocol == 'file:' && document.readyState == 'complete'");
        browser
    }

    pub fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.calls += 1;
        let mut call = json!({"id": self.calls, "method": method, "params": parameters});
        if !self.session.is_null() {
            call["sessionId"] = self.session.clone();
        }
        write!(self.child.stdin.as_ref().unwrap(), "{call}\0").expect("Chromium is missing, or has ended");
        loop {
            let mut bytes = Vec::new();
            self.answers.read_until(0, &mut bytes).unwrap();
            assert_eq!(bytes.pop(), Some(0), "Chromium is missing, or has ended");
            let mut message: Value = serde_json::from_slice(&bytes).unwrap();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    /// The value of a JavaScript expression, or of the promise that it gives.
    pub fn evaluate(&mut self, expression: &str) -> Value {
        let parameters = json!({"expression": expression, "returnByValue": true, "awaitPromise": true});
        let mut answer = self.call("Runtime.evaluate", parameters);
        assert!(answer["exceptionDetails"].is_null(), "{answer}");
        answer["result"]["value"].take()
    }

    pub fn wait_until(&mut self, condition: &str) {
        for _ in 0..1500 {
            if self.evaluate(condition) == true {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        panic!("never true: {condition}");
    }

    /// The point on the screen at this share of an element's width, halfway down.
    fn point(&mut self, selector: &str, share: f64) -> [Value; 2] {
        let edges = self.evaluate(&format!("document.querySelector('{selector}').getBoundingClientRect().toJSON()"));
        let [x, y, width, height] = ["x", "y", "width", "height"].map(|key| edges[key].as_f64().unwrap());
        [x + share * width, y + height / 2.0].map(|at| at.round().into())
    }

    pub fn click(&mut self, selector: &str, share: f64) {
        let [x, y] = self.point(selector, share);
        for kind in ["mousePressed", "mouseReleased"] {
            self.call(
                "Input.dispatchMouseEvent",
                json!({"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1}),
            );
        }
    }

    /// The sum of the red, green and blue that a screenshot has at such a point.
    pub fn brightness(&mut self, selector: &str, share: f64) -> u64 {
        let [x, y] = self.point(selector, share);
        let clip = json!({"clip": {"x": x, "y": y, "width": 1, "height": 1, "scale": 1}});
        let png = self.call("Page.captureScreenshot", clip)["data"].take();
        let sum = format!(
            "createImageBitmap(new Blob([Uint8Array.from(atob({png}), it => it.charCodeAt())])).then(picture => {{
                const pen = new OffscreenCanvas(1, 1).getContext('2d');
                pen.drawImage(picture, 0, 0);
                return pen.getImageData(0, 0, 1, 1).data.slice(0, 3).reduce((a, b) => a + b);
            }})"
        );
        self.evaluate(&sum).as_u64().unwrap()
    }
}

/// The browser ends, with its helper processes, when its pipe is closed.
impl Drop for Browser {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        _ = self.child.wait();
    }
}
