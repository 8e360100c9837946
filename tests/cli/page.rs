//! The HTML page, driven in a browser by `page.js`.

use std::process::Command;

use crate::outside;
use crate::scratch::{QUEENS, Scratch, assert_has};

/// A comment that would be markup, and end the page's data, if it did not stay text.
const MARKUP: &str = "{ </script><b id=\"markup\">&amp; <!-- /*DATA*/ }";

fn scratch() -> Scratch {
    Scratch::with(&[(
        "q.pas",
        &QUEENS.replace("queenIn[row] := column;", &format!("queenIn[row] := column; {MARKUP}")),
    )])
}

/// Loads the page `q.html`, runs the checks in it, and gives their verdict.
fn drive(scratch: &Scratch) -> String {
    let script = format!("<script>const MARKUP = {};\n{}</script>", serde_json::json!(MARKUP), include_str!("page.js"));
    let script = script.replacen("</script><b", "<\\/script><b", 1).replacen("<!--", "<\\!--", 1);
    std::fs::write(scratch.path("driven.html"), scratch.read("q.html") + &script).unwrap();
    let mut chromium = Command::new("chromium");
    // The sandbox cannot start as root, which is how containers run tests.
    chromium.args(["--headless", "--no-sandbox", "--disable-gpu", "--window-size=1400,900", "--dump-dom"]);
    chromium.args(["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]);
    chromium.arg(format!("--user-data-dir={}", scratch.path("profile").display()));
    let page = outside::output(chromium.arg(scratch.path("driven.html")));
    page.split_once("<title>").unwrap().1.split_once("</title>").unwrap().0.to_owned()
}

#[test]
fn the_page_needs_no_other_file_and_holds_no_markup_from_the_source() {
    let scratch = scratch();
    scratch.ok("q.pas --emit html");
    let page = scratch.read("q.html");
    assert_has(&page, &["default-src 'none'", "\\u003c/script>\\u003cb id="]);
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(!page.contains("src=") && !page.contains("href="));
}

#[test]
fn the_page_works_without_clocks() {
    if outside::is_installed("chromium") {
        let scratch = scratch();
        scratch.ok("q.pas --emit html");
        assert_eq!(drive(&scratch), "passed without heat");
    }
}

#[test]
fn the_page_works_with_clocks() {
    if outside::is_installed("chromium") {
        let scratch = scratch();
        scratch.ok("compare q.pas --html");
        assert_eq!(drive(&scratch), "passed with heat");
    }
}
