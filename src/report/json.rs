//! The verdict about two chains as JSON, and how all JSON is laid out.

use std::io::{self, Write};

use dashu_ratio::RBig;
use serde::Serialize;
use serde_json::ser::Formatter;
use serde_json::{Map, Serializer, Value, json};

use super::formula::Printer;
use super::{property, statement};
use crate::kernel::certificate::{Bound, Premise};
use crate::kernel::formula::Property;
use crate::kernel::{ChainClaim, Conclusion};

pub(super) fn chains(claim: &ChainClaim) -> Value {
    let certificate = &claim.certificate;
    let printer = Printer::new(&certificate.labels);
    let bounds = claim.bounds.iter().zip(&certificate.bounds).map(|(conclusion, it)| bound(conclusion, it, &printer));
    let hops = certificate.hops.iter().map(|hop| {
        json!({ "steps": hop.steps, "delta": hop.delta, "models": { "left": hop.left.source, "right": hop.right.source } })
    });
    let [left, right] = statement::ends(claim);
    without_nulls(json!({
        "verdict": if claim.bisimilar { "bisimilar" } else { "not-bisimilar" },
        "steps": claim.steps,
        "delta": claim.delta.to_string(),
        "least": claim.bisimilar.then_some(claim.least),
        "error": claim.error.as_ref().map(|(_, error)| error.to_string()),
        "error_steps": claim.error.as_ref().map(|(level, _)| level),
        "bounds": (!claim.bounds.is_empty()).then(|| Value::from_iter(bounds)),
        "labels": certificate.labels,
        "models": { "left": left.source, "right": right.source },
        "hops": (certificate.hops.len() > 1).then(|| Value::from_iter(hops)),
    }))
}

fn bound(conclusion: &Conclusion, bound: &Bound, printer: &Printer) -> Value {
    let is_threshold = matches!(conclusion.property, Property::Holds(_));
    let exact = |x: &Option<RBig>| x.as_ref().map(RBig::to_string);
    let interval = |ends: &Option<[RBig; 2]>| ends.as_ref().map(|ends| ends.each_ref().map(RBig::to_string));
    json!({
        "property": printer.property(&conclusion.property),
        "name": (!bound.name.0.is_empty()).then_some(&bound.name),
        "premise": match conclusion.premise {
            _ if !is_threshold => "none",
            Premise::Assumed => "assumed",
            Premise::Checked(_) | Premise::Robust(_) => "checked",
        },
        "slack": is_threshold.then(|| conclusion.slack.to_string()),
        "linear": exact(&conclusion.linear),
        "geometric": exact(&conclusion.geometric),
        "coupling": exact(&conclusion.coupling),
        "best": conclusion.best.to_string(),
        "conclusion": is_threshold.then(|| property::onward(conclusion, printer).property(&conclusion.property)),
        "survives": is_threshold.then(|| property::survives(conclusion, printer)),
        "left": interval(&conclusion.left),
        "right": interval(&conclusion.right),
    })
}

/// Keys that do not apply are absent.
pub(super) fn without_nulls(value: Value) -> Value {
    match value {
        Value::Object(object) => {
            let present = object.into_iter().filter(|(_, value)| !value.is_null());
            present.map(|(key, value)| (key, without_nulls(value))).collect::<Map<_, _>>().into()
        }
        Value::Array(items) => items.into_iter().map(without_nulls).collect(),
        other => other,
    }
}

/// Streams a value and a final newline.
pub(super) fn write(value: &impl Serialize, mut out: impl Write) -> io::Result<()> {
    value.serialize(&mut Serializer::with_formatter(&mut out, Layout::default()))?;
    out.write_all(b"\n")?;
    out.flush()
}

/// A line for each key of the outer objects, and for each record of a table; lists of numbers stay
/// on one. Only printable ASCII is written, so no name can steer a terminal or close a `<script>`.
#[derive(Default)]
struct Layout {
    objects: usize,
    arrays: usize,
    at_item: bool,
}

impl Layout {
    fn is_inline(&self) -> bool {
        self.arrays > 1
    }

    fn new_line(out: &mut (impl Write + ?Sized), indent: usize) -> io::Result<()> {
        out.write_all(b"\n")?;
        (0..indent).try_for_each(|_| out.write_all(b"  "))
    }
}

impl Formatter for Layout {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.arrays += 1;
        out.write_all(b"[")
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.arrays -= 1;
        out.write_all(b"]")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.at_item = true;
        out.write_all(if first { b"" } else { b"," })
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.objects += 1;
        if self.at_item && self.is_inline() {
            Layout::new_line(out, self.objects)?;
        }
        out.write_all(b"{")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.objects -= 1;
        if !self.is_inline() {
            Layout::new_line(out, self.objects)?;
        }
        out.write_all(b"}")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.at_item = false;
        out.write_all(if first { b"" } else { b"," })?;
        if self.is_inline() { Ok(()) } else { Layout::new_line(out, self.objects) }
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(if self.is_inline() { b":" } else { b": " })
    }

    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, mut text: &str) -> io::Result<()> {
        // `<=` is everywhere in properties; only `</` and `<!` mean something inside a script.
        let is_risky = |text: &str, at: usize, c| c > '~' || (matches!(c, '/' | '!') && text[..at].ends_with('<'));
        while let Some((at, c)) = text.char_indices().find(|&(at, c)| is_risky(text, at, c)) {
            out.write_all(&text.as_bytes()[..at])?;
            c.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(out, "\\u{unit:04x}"))?;
            text = &text[at + c.len_utf8()..];
        }
        out.write_all(text.as_bytes())
    }
}
