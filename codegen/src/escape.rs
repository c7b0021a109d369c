//! Keeps text from a user's file text in pages and drawings. The command shares it; it is no stable API.

/// Characters that steer a terminal or reorder what it shows.
pub fn is_steering(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text or an attribute's value in HTML or XML.
pub fn markup(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            '\n' | '\t' => escaped.push(character),
            _ if is_steering(character) || matches!(character, '\u{fffe}' | '\u{ffff}') => {
                escaped.extend(character.escape_default())
            }
            _ => escaped.push(character),
        }
    }
    escaped
}
