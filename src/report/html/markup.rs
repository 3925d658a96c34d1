//! The pieces of a page. Whatever came from a certificate enters through [`text`].

use dashu_ratio::RBig;

use crate::report::number::{DIGITS, Round, count, decimal, exact_decimal, fraction};
use crate::report::section::Section;

/// No single name or formula takes more of the page than this.
const LONGEST_TEXT: usize = 2000;

/// A list of facts stops after this many bytes.
const LONGEST_LIST: usize = 50_000;

/// A fraction with more characters is only shown as a decimal.
const LONGEST_FRACTION: usize = 200;

/// Plain text as HTML, for an element or a quoted attribute.
pub(super) fn text(plain: &str) -> String {
    let (shown, rest) = plain.split_at(plain.floor_char_boundary(LONGEST_TEXT));
    let mut html = String::with_capacity(shown.len());
    for c in shown.chars() {
        match c {
            '&' => html.push_str("&amp;"),
            '<' => html.push_str("&lt;"),
            '>' => html.push_str("&gt;"),
            '"' => html.push_str("&quot;"),
            '\'' => html.push_str("&#39;"),
            _ => html.push(c),
        }
    }
    if rest.is_empty() { html } else { format!("{html}… ({} left out)", count(rest.len(), "byte")) }
}

/// The exact value, under a decimal if it has no short one. All decimals are cut at the same
/// digit, so the two sides of a tight inequality stay in order.
pub(super) fn number(x: &RBig) -> String {
    exact_decimal(x, 2 * DIGITS).unwrap_or_else(|| {
        let exact = fraction(x).or_else(|| Some(x.to_string()).filter(|it| it.len() <= LONGEST_FRACTION));
        let exact = exact.unwrap_or_else(|| "exact value left out".to_owned());
        format!("≈{}<small>{exact}</small>", decimal(x, 2 * DIGITS, Round::Down))
    })
}

/// The items that fit in so many bytes, and a remark on how many did not.
pub(super) fn within(bytes: usize, total: usize, noun: &str, items: impl Iterator<Item = String>) -> String {
    let (mut html, mut shown) = (String::new(), 0);
    for item in items {
        if html.len() + item.len() > bytes {
            break;
        }
        html += &item;
        shown += 1;
    }
    html + &left_out(total - shown, noun)
}

pub(super) fn left_out(number: usize, noun: &str) -> String {
    if number == 0 { String::new() } else { format!("<p class=omitted>Left out: {}.</p>", count(number, noun)) }
}

pub(super) fn facts(rows: &[(String, String)]) -> String {
    let row = |(key, value): &(String, String)| format!("<dl><dt>{}<dd>{}</dl>", text(key), text(value));
    within(LONGEST_LIST, rows.len(), "line", rows.iter().map(row))
}

pub(super) fn part(title: &str, body: &str) -> String {
    format!("<section><h2>{}</h2>{body}</section>\n", text(title))
}

pub(super) fn section(section: &Section) -> String {
    part(&section.title, &facts(&section.rows))
}

/// A table of cells that are HTML already. The first column holds names, and the others numbers.
pub(super) fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: String = rows.into_iter().map(|cells| format!("<tr><td>{}", cells.join("<td>"))).collect();
    format!("<div class=wide><table><tr><th>{}{rows}</table></div>", headings.join("<th>"))
}
