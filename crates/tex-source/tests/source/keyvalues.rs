//! The syntax, with the results that `tier1/KeyValues.cpp` of Source SDK 2013 prescribes.

use tex_source::WarningKind::*;
use tex_source::{Block, ErrorKind, KeyValues, Value, WarningKind};

use crate::support::*;

/// The pairs that a PC keeps, as `key=text` and `key(pairs)`.
fn outline(block: &Block<'_>) -> String {
    let pairs = block.pairs().iter().filter(|pair| pair.holds_on_pc()).map(|pair| match pair.value() {
        Value::Text(text) => format!("{}={text}", pair.key()),
        Value::Block(block) => format!("{}({})", pair.key(), outline(block)),
    });
    pairs.collect::<Vec<_>>().join(",")
}

#[track_caller]
fn check(text: impl AsRef<[u8]>, expected: &str, warnings: &[WarningKind]) {
    let file = KeyValues::parse(text.as_ref()).unwrap();
    assert_eq!(outline(file.roots()), expected);
    assert_eq!(file.warnings().iter().map(|warning| warning.kind()).collect::<Vec<_>>(), warnings);
}

#[test]
fn quotes_have_no_escapes() {
    check(
        r#"r { a "models\npcs\tank" b "dir\" c "{ // }" d "" }"#,
        r"r(a=models\npcs\tank,b=dir\,c={ // },d=)",
        &[],
    );
    check("r { a \"two\nlines\" }", "r(a=two\nlines)", &[UnclosedQuote]);
}

#[test]
fn bare_tokens_end_at_space_quote_or_brace() {
    check("r{a\"b\"c{d\x0Be}}", "r(a=b,c(d=e))", &[]);
    check("r { a [1 2 3]\n b c }", "r(a=[1,2=3],b=c)", &[]);
    check("r { a [1 2]\n b c }", "r(a=[1,2]=b)", &[IncompletePair]);
}

#[test]
fn comments_begin_only_where_a_token_would() {
    check("// x\r\nr { a b//c // d }\r\n /* e */ f }//", "r(a=b//c,/*=e,*/=f)", &[]);
}

#[test]
fn order_and_repeats_are_kept_and_the_first_counts() {
    let file = KeyValues::parse(b"r { b 1 a 2 B 3 } s { }").unwrap();
    assert_eq!(outline(file.roots()), "r(b=1,a=2,B=3),s()");
    assert_eq!(file.root().value().as_block().unwrap().text("B"), Some("1"));
}

#[test]
fn conditions_stand_before_or_after_a_value_or_before_a_block() {
    check("r { a 1 [$X360] b [$x360] 2 c [$X360] { } d 4 [!$X360] e \"[$X360]\" }", "r(d=4,e=[$X360])", &[]);
    check("r { a 1 [$WIN32] b 2 [$WINDOWS] c 3 [$POSIX] d 4 [!$OSX] e 5 [$DECK] }", "r(a=1,b=2,d=4)", &[]);
    check("r { a 1 [$PS3] b 2 [!$PS3] }", "r()", &[]);
    assert_eq!(KeyValues::parse(b"r [$X360] { } s { }").unwrap().root().key(), "s");
}

#[test]
fn directives_are_listed() {
    let file = KeyValues::parse(b"#BASE \"a.vmt\" r { #base c } #include b.txt").unwrap();
    assert_eq!(file.bases(), ["a.vmt"]);
    assert_eq!(file.includes(), ["b.txt"]);
    assert_eq!(outline(file.roots()), "r(#base=c)");
}

#[test]
fn what_was_read_before_a_fault_is_kept() {
    check("r { a 1 b { c 2", "r(a=1,b(c=2))", &[UnclosedBlock]);
    check("r { a \"1", "r(a=1)", &[UnclosedQuote, UnclosedBlock]);
    check("r { b { c } a 1 }", "r(b(),a=1)", &[IncompletePair]);
    check("r { b { \"\" a 1 }", "r(b(),a=1)", &[IncompletePair]);
    check("r { a 1 } } b 2 }", "r(a=1)", &[StrayText]);
    check("r { { a b 1 }", "r({=a,b=1)", &[StrayText]);
    check("r { a 1 }\0 b {", "r(a=1)", &[]);
}

#[test]
fn text_is_read_as_editors_save_it() {
    let marked = "\u{FEFF}r\r\n{\r\n\ta \"é\"\r\n}\r\n";
    check(marked, "r(a=é)", &[ByteOrderMark]);
    check(marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), "r(a=é)", &[]);
    check(marked.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), "r(a=é)", &[ByteOrderMark]);
    check(b"r { // caf\xE9\n a b }", "r(a=b)", &[]);
    check(b"r { a \"caf\xE9\" b c }", "r(a=caf\u{FFFD},b=c)", &[Encoding]);
}

#[test]
fn faults_say_where() {
    let file = KeyValues::parse("r\r\n{\r\n\té 1 b }".as_bytes()).unwrap();
    assert!(file.warnings()[0].to_string().starts_with("line 3, column 6: this key has no value"));

    let position = KeyValues::parse(b"\n  r a b }").unwrap_err().position().unwrap();
    assert_eq!((position.line(), position.column()), (2, 3));
    assert_refused(KeyValues::parse(b"// nothing"), ErrorKind::NotThisFormat, "no block");
    assert_refused(KeyValues::parse(b"r\0 \0{\0}\0"), ErrorKind::NotThisFormat, "UTF-16 with its mark");
}

#[test]
fn limits_are_exact() {
    let token = |length| format!("r {{ a {} }}", "x".repeat(length));
    assert!(KeyValues::parse(token(4095).as_bytes()).is_ok());
    assert_refused(KeyValues::parse(token(4096).as_bytes()), ErrorKind::Limit, "line 1, column 7");
    assert!(KeyValues::parse("a{".repeat(100).as_bytes()).is_ok());
    assert_refused(KeyValues::parse("a{".repeat(101).as_bytes()), ErrorKind::Limit, "100 deep");
    assert_refused(KeyValues::parse(&vec![b' '; (16 << 20) + 1]), ErrorKind::Limit, "bytes of text");
}
