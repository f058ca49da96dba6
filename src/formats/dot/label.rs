//! The text of a label, whether plain, a record or an HTML table.

/// One line for each line or cell, without empty ones. `\N` stands for `node`.
pub fn text(label: &str, node: &str) -> String {
    let is_record = label.starts_with('{');
    let is_html = label.trim_start().starts_with('<') || label.contains("<br");
    let mut text = String::new();
    let mut chars = label.chars();
    while let Some(c) = chars.next() {
        match c {
            '\\' => match chars.next() {
                Some('l' | 'n' | 'r') => text.push('\n'),
                // Many of these could make the text quadratic.
                Some('N') if text.len() < label.len() => text += node,
                escaped => text.extend(escaped),
            },
            '<' if is_record || is_html => {
                let tag: String = chars.by_ref().take_while(|&c| c != '>').collect();
                if tag.starts_with("br") || tag == "/tr" {
                    text.push('\n');
                }
            }
            '{' | '}' | '|' if is_record => text.push('\n'),
            _ => text.push(c),
        }
    }
    if is_html {
        text = without_entities(&text);
    }
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.collect::<Vec<_>>().join("\n")
}

fn without_entities(html: &str) -> String {
    html.replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&quot;", "\"")
        .replace("&amp;", "&")
}
