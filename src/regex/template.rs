//! The `$name` syntax of replacement text.

use std::ops::Range;

/// A part of a template. Every cut falls beside an ASCII byte, so the ranges are valid in a `str` too.
pub(crate) enum Piece<'t> {
    Verbatim(Range<usize>),
    Numbered(usize),
    Named(&'t str),
}

pub(crate) struct Pieces<'t> {
    template: &'t [u8],
    at: usize,
    /// Where the last `}` is. Without it, each `${` of a long run would read to the end in search of one.
    last_brace: Option<Option<usize>>,
}

impl<'t> Pieces<'t> {
    pub(crate) fn new(template: &'t [u8]) -> Self {
        Self { template, at: 0, last_brace: None }
    }

    /// The name that starts at `start`, just after a `$`, and where the reference ends.
    fn reference(&mut self, start: usize) -> Option<(&'t str, usize)> {
        let rest = &self.template[start..];
        let (name, len) = if let [b'{', inside @ ..] = rest {
            self.last_brace.get_or_insert_with(|| memchr::memrchr(b'}', self.template)).filter(|&at| at > start)?;
            let len = memchr::memchr(b'}', inside)?;
            (&inside[..len], len + 2)
        } else {
            let len = rest.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
            (&rest[..len], len)
        };
        (len > 0).then_some((str::from_utf8(name).ok()?, start + len))
    }
}

impl<'t> Iterator for Pieces<'t> {
    type Item = Piece<'t>;

    fn next(&mut self) -> Option<Piece<'t>> {
        let start = self.at;
        let dollar = Piece::Verbatim(start..start + 1);
        let (piece, end) = match &self.template[start..] {
            [] => return None,
            [b'$', b'$', ..] => (dollar, start + 2),
            [b'$', ..] => match self.reference(start + 1) {
                Some((name, end)) => (name.parse().map_or(Piece::Named(name), Piece::Numbered), end),
                None => (dollar, start + 1),
            },
            rest => {
                let end = start + memchr::memchr(b'$', rest).unwrap_or(rest.len());
                (Piece::Verbatim(start..end), end)
            }
        };
        self.at = end;
        Some(piece)
    }
}
