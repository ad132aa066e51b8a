//! Short text for a set of characters, such as `[\w--\d]` in place of 700 ranges.

use super::escape::escape;
use super::letters::{any_character, both, minus, parse_class};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use std::collections::BTreeMap;

const COMMON_NAMES: [&str; 7] = [r"\d", r"\s", r"\w", r"\p{L}", r"\p{Ll}", r"\p{Lu}", r"\p{N}"];
/// Text up to this long is not worth a search for shorter.
const SHORT: usize = 24;
/// The names that are combined in a row; each level multiplies the search.
const MAX_NESTING: usize = 3;

pub(super) struct ClassWriter {
    names: Vec<(String, ClassUnicode)>,
    written: BTreeMap<Vec<ClassUnicodeRange>, String>,
}

impl ClassWriter {
    /// It knows the common named classes, and the Unicode properties that `patterns` name.
    pub fn new<'p>(patterns: impl IntoIterator<Item = &'p str>) -> ClassWriter {
        let mut texts = Vec::from_iter(COMMON_NAMES.map(String::from));
        for after in patterns.into_iter().flat_map(|pattern| pattern.split('\\').skip(1)) {
            let Some(after) = after.strip_prefix(['p', 'P']) else { continue };
            let name = after.strip_prefix('{').map_or(after.get(..1), |inside| inside.split('}').next());
            texts.extend(name.map(|name| format!(r"\p{{{name}}}")).filter(|text| !texts.contains(text)));
        }
        let negated = Vec::from_iter(texts.iter().map(|text| text[..2].to_uppercase() + &text[2..]));
        let names = texts.into_iter().chain(negated).filter_map(|text| parse_class(&text).map(|class| (text, class)));
        ClassWriter { names: names.collect(), written: BTreeMap::new() }
    }

    /// A pattern for the class that needs no group around it.
    pub fn write(&mut self, class: &ClassUnicode) -> String {
        if let Some(text) = self.written.get(class.ranges()) {
            return text.clone();
        }
        let others = minus(&any_character(), class);
        let text = match (class.ranges(), others.ranges()) {
            ([], _) => r"[^\s\S]".into(),
            (_, []) => r"[\s\S]".into(),
            (_, [only]) if (only.start(), only.end()) == ('\n', '\n') => ".".into(),
            ([only], _) if only.start() == only.end() => escape(only.start(), r"\.+*?()|[]{}^$"),
            _ => {
                let [plain, negated] = [(class, &others), (&others, class)].map(|(a, b)| self.items(a, b, MAX_NESTING));
                // `[\d--0]` reads better than `[^\D0]`, and wins a tie.
                match () {
                    _ if self.names.iter().any(|(name, _)| *name == plain) => plain,
                    _ if plain.len() <= negated.len() + "--".len() => format!("[{plain}]"),
                    _ => format!("[^{negated}]"),
                }
            }
        };
        self.written.insert(class.ranges().into(), text.clone());
        text
    }

    /// The inside of brackets that hold all of `wanted` and none of `unwanted`.
    fn items(&self, wanted: &ClassUnicode, unwanted: &ClassUnicode, nesting: usize) -> String {
        let mut best = ranges(wanted);
        if best.len() <= SHORT || nesting == 0 {
            return best;
        }
        let split = self.names.iter().map(|(name, class)| (name, minus(wanted, class), both(class, unwanted)));
        let mut options = Vec::from_iter(split.filter(|(_, missing, _)| missing != wanted));
        options.sort_by_key(|(_, missing, excess)| missing.ranges().len() + excess.ranges().len());
        for (name, missing, excess) in options.iter().take(if nesting == MAX_NESTING { usize::MAX } else { 1 }) {
            let nested = |items: String| if items.contains("--") { format!("[{items}]") } else { items };
            let mut text = format!("{name}{}", nested(self.items(missing, unwanted, nesting - 1)));
            if !excess.ranges().is_empty() {
                let items = self.items(excess, wanted, nesting - 1);
                let is_one = self.names.iter().any(|(name, _)| *name == items) || items.chars().count() == 1;
                text += &if is_one { format!("--{items}") } else { format!("--[{items}]") };
            }
            if text.len() < best.len() {
                best = text;
            }
            if best.len() <= SHORT {
                break;
            }
        }
        best
    }
}

fn ranges(class: &ClassUnicode) -> String {
    let (mut text, mut rest) = (String::new(), class.iter().peekable());
    while let Some(range) = rest.next() {
        // `regex-syntax` negates a class wrongly if two of its ranges meet at the surrogates.
        let joined = rest.next_if(|next| (range.end(), next.start()) == ('\u{D7FF}', '\u{E000}'));
        let (first, last) = (range.start(), joined.unwrap_or(range).end());
        let escaped = |character| escape(character, r"\[]^-&~");
        text += &match u32::from(last) - u32::from(first) {
            0 => escaped(first),
            1 => escaped(first) + &escaped(last),
            _ => format!("{}-{}", escaped(first), escaped(last)),
        };
    }
    text
}
