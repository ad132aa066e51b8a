//! Colours, as `GREP_COLORS` sets them.

use std::env;

use crate::args::Args;

/// The escape sequences around a piece of text. Both are empty for plain text.
#[derive(Default)]
pub struct Style {
    pub start: Vec<u8>,
    pub end: Vec<u8>,
}

impl Style {
    pub fn is_plain(&self) -> bool {
        self.start.is_empty()
    }

    #[inline]
    pub fn paint(&self, text: &[u8], out: &mut Vec<u8>) {
        if self.is_plain() {
            out.extend_from_slice(text);
        } else {
            [&self.start, text, &self.end].iter().for_each(|part| out.extend_from_slice(part));
        }
    }
}

/// The styles of one kind of line.
#[derive(Default)]
pub struct LineStyles {
    pub line: Style,
    pub matched: Style,
}

/// The default palette is plain.
#[derive(Default)]
pub struct Palette {
    pub selected: LineStyles,
    pub context: LineStyles,
    pub file_name: Style,
    pub line_number: Style,
    pub byte_offset: Style,
    pub separator: Style,
}

impl Palette {
    pub fn from_environment(args: &Args) -> Self {
        let legacy = env::var("GREP_COLOR").ok().filter(|color| !color.is_empty() && is_color(color));
        let settings = env::var("GREP_COLORS").unwrap_or_default();
        Palette::new(legacy.as_deref().unwrap_or("01;31"), &settings, args)
    }

    pub fn styles(&self, is_context: bool) -> &LineStyles {
        if is_context { &self.context } else { &self.selected }
    }

    fn new(match_color: &str, settings: &str, args: &Args) -> Self {
        // As in GNU grep, a malformed setting ends the list.
        let settings: Vec<(&str, Option<&str>)> = settings
            .split(':')
            .map(|setting| setting.split_once('=').map_or((setting, None), |(name, color)| (name, Some(color))))
            .take_while(|(name, color)| color.is_none_or(|color| !name.is_empty() && is_color(color)))
            .collect();
        let has = |wanted| settings.iter().any(|&(name, _)| name == wanted);
        let erase = if has("ne") { "" } else { "\x1B[K" };
        let style = |names: &[&str], default: &str| {
            let set = settings.iter().rev().find_map(|(name, color)| color.filter(|_| names.contains(name)));
            match set.unwrap_or(default) {
                "" => Style::default(),
                color => Style { start: format!("\x1B[{color}m{erase}").into(), end: format!("\x1B[m{erase}").into() },
            }
        };
        let (selected, context) = if args.invert && has("rv") { ("cx", "sl") } else { ("sl", "cx") };
        let line = |name| if args.only_matching { Style::default() } else { style(&[name], "") };
        Palette {
            selected: LineStyles { line: line(selected), matched: style(&["ms", "mt"], match_color) },
            context: LineStyles { line: line(context), matched: style(&["mc", "mt"], match_color) },
            file_name: style(&["fn"], "35"),
            line_number: style(&["ln"], "32"),
            byte_offset: style(&["bn"], "32"),
            separator: style(&["se"], "36"),
        }
    }
}

fn is_color(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit() || byte == b';')
}
