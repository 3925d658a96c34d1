//! The shape of every report: titled lists of facts, which a terminal and a web page both can show.

use std::fmt::{Display, Write};

/// A title and its facts. A stranger's words enter through `Text`'s `Display`, so each is one line.
pub(crate) struct Section {
    pub title: String,
    /// An empty key continues the row above.
    pub rows: Vec<(String, String)>,
}

impl Section {
    pub(crate) fn new(title: impl Display) -> Section {
        Section { title: title.to_string(), rows: Vec::new() }
    }

    pub(crate) fn row(&mut self, key: impl Display, value: impl Display) {
        self.rows.push((key.to_string(), value.to_string()));
    }

    /// One key for several lines.
    pub(crate) fn lines(&mut self, key: impl Display, values: impl IntoIterator<Item = String>) {
        let mut key = key.to_string();
        self.rows.extend(values.into_iter().map(|value| (std::mem::take(&mut key), value)));
    }
}

/// Keys have a fixed width, so that a new row changes no other line of a diff.
pub(super) fn to_text(sections: &[Section]) -> String {
    let mut text = String::new();
    for section in sections {
        let gap = if text.is_empty() { "" } else { "\n" };
        let _ = writeln!(text, "{gap}{}", section.title);
        for (key, value) in &section.rows {
            let _ = writeln!(text, "  {key:<10} {value}");
        }
    }
    text
}
