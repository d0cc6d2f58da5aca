//! What is written comes back as the same text, or is refused.

use tex_source::{ErrorKind, Material, write_material};

use crate::support::*;

#[test]
fn syntax_in_a_value_stays_text() {
    let keys = [("$a", r"dir\"), ("$b", "} // {"), ("$c", "[$X360]"), ("$d", ""), ("$e", "größe 2")];
    let text = write_material("UnlitGeneric", keys).unwrap();
    let material = Material::parse(text.as_bytes()).unwrap();
    assert_eq!(material.shader(), "UnlitGeneric");
    assert_eq!(material.parameters(), keys);
    assert_eq!(material.warnings(), []);
}

#[test]
fn what_cannot_be_quoted_is_refused() {
    let long = "x".repeat(4096);
    let cases = [
        ("Sprite", "$a", "b\" \"$c\" \"d", "'\"'"),
        ("Sprite", "$a\"", "b", "'\"'"),
        ("Sprite", "$a", "b\0", "'\\0'"),
        ("Sprite", "$a", "b\nc", "'\\n'"),
        ("Sprite", "$a", &long, "4096 bytes"),
        ("Sprite", "", "b", "empty key"),
        ("#base", "$a", "b", "no shader's name"),
        ("", "$a", "b", "no shader's name"),
    ];
    for (shader, key, value, words) in cases {
        assert_refused(write_material(shader, [(key, value)]), ErrorKind::Request, words);
    }
}
