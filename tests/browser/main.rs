//! The web page in a real browser: `cargo test --test browser`. It fails without Chromium.

mod chromium;
#[path = "../report/samples.rs"]
mod samples;
#[path = "../support/mod.rs"]
pub mod support;

use bisimcert::kernel::certificate::Comparison;
use bisimcert::report::{self, Binding};
use chromium::Tab;
use samples::{HOSTILE, leaky, named, refuted, verdict};
use serde_json::json;

fn open(comparison: &Comparison) -> Tab {
    Tab::open(&report::html(&verdict(comparison), &Binding::Unbound))
}

fn visible_entries(tab: &mut Tab) -> serde_json::Value {
    tab.eval(
        "[...document.querySelectorAll('summary span')].filter(it => it.checkVisibility()).map(it => it.textContent)",
    )
}

#[test]
fn search_finds_a_state_and_links_lead_on_from_it() {
    let mut tab = open(&leaky(14));
    tab.eval("document.querySelector('input').focus()");
    tab.call("Input.insertText", json!({ "text": "state = 1" }));
    assert_eq!(visible_entries(&mut tab), json!(["(state=1) in both", "(state=1) in both"]));
    assert_eq!(tab.eval("document.querySelector('output').value"), "2 of the 28 entries on this page");

    tab.eval("document.querySelector('#m0-1 a').click()");
    let target = "document.querySelector(':target')";
    assert_eq!(tab.eval(&format!("{target}.parentElement.querySelector('span').textContent")), "(state=2) in both");
    assert_eq!(tab.eval(&format!("{target}.querySelector('svg').checkVisibility()")), true);
    assert_eq!(["Log.entryAdded", "Runtime.exceptionThrown"].map(|it| tab.count(it)), [0, 0], "{:?}", tab.events);
}

#[test]
fn the_page_suits_a_dark_screen_a_narrow_one_and_paper() {
    let mut tab = open(&leaky(14));
    let mut background = |media, scheme| {
        let features = json!([{ "name": "prefers-color-scheme", "value": scheme }]);
        tab.call("Emulation.setEmulatedMedia", json!({ "media": media, "features": features }));
        tab.eval("getComputedStyle(document.body).backgroundColor")
    };
    assert_eq!(background("screen", "light"), "rgb(255, 255, 255)");
    assert_eq!(background("screen", "dark"), "rgb(15, 19, 24)");
    assert_eq!(background("print", "dark"), "rgb(255, 255, 255)");
    assert_eq!(visible_entries(&mut tab), json!(["(state=0) in both", "(state=0) in both"]));

    tab.call("Emulation.setEmulatedMedia", json!({ "media": "screen" }));
    let phone = json!({ "width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": false });
    tab.call("Emulation.setDeviceMetricsOverride", phone);
    assert_eq!(tab.eval("document.documentElement.scrollWidth <= innerWidth"), true);
}

#[test]
fn hostile_names_stay_text_and_nothing_is_fetched() {
    for comparison in [leaky(8), refuted(12)] {
        let mut tab = open(&named(comparison, HOSTILE));
        assert_eq!(tab.eval("document.body.innerText.includes('</script><img src=x')"), true);
        assert_eq!(tab.eval("[document.images.length, document.scripts.length]"), json!([0, 1]));
        assert_eq!(tab.count("Network.requestWillBeSent"), 1, "only the page itself");

        // Even if markup did get in, the policy would not let it run.
        tab.eval("document.body.append(Object.assign(document.createElement('script'), { text: 'window.ran = 1' }))");
        assert_eq!(tab.eval("'ran' in window"), false);
    }
}
