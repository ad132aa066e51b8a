//! Cuts source text into tokens with one regex of many patterns.
//!
//! The longest match wins and then the earlier rule, as in `lex`: `if` is a keyword and `iffy` a name.
//!
//! `cargo run --example lexer [SOURCE]`

use nerode::RegexBuilder;
use std::error::Error;

#[derive(Clone, Copy, Debug)]
enum Token {
    Space,
    Keyword,
    Name,
    Number,
    Text,
    Operator,
    Stray,
}

const RULES: [(Token, &str); 7] = [
    (Token::Space, r"\s+|//.*"),
    (Token::Keyword, "if|else|let|while"),
    (Token::Name, r"[_\p{XID_Start}]\p{XID_Continue}*"),
    (Token::Number, r"[0-9]+(\.[0-9]+)?"),
    (Token::Text, r#""([^"\\]|\\.)*""#),
    (Token::Operator, r"[-+*/=<>!]=?|[(){};,]"),
    // With a last rule for any character, no text is skipped unseen.
    (Token::Stray, "(?s)."),
];

fn main() -> Result<(), Box<dyn Error>> {
    let source = std::env::args().nth(1).unwrap_or_else(|| r#"if iffy <= 2.5 { let größe = "a \"b\""; }"#.to_owned());
    let lexer = RegexBuilder::new_many(RULES.map(|(_, pattern)| pattern)).longest(true).build()?;
    for found in lexer.find_iter(&source) {
        match RULES[found.pattern()].0 {
            Token::Space => {}
            Token::Stray => return Err(format!("stray `{}` at byte {}", found.as_str(), found.start()).into()),
            token => println!("{:>4} {token:?} {}", found.start(), found.as_str()),
        }
    }
    Ok(())
}
