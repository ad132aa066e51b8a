//! What a pattern spells out, as opposed to what it reaches through a class such as `\w`.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, ClassSet, ClassSetItem, Flag, Flags};

use super::{Group, Lexer, Member, Token, Unit};

#[derive(Clone, Copy, Default)]
pub(crate) struct Spelled {
    pub uppercase: bool,
    pub carriage_return: bool,
    pub non_ascii: bool,
    /// It has the flag `m`.
    pub multi_line: bool,
}

impl Spelled {
    pub(super) fn of_tokens(lexer: &mut dyn Lexer) -> Spelled {
        let mut reader = Reader::default();
        while let Ok(Some((token, _))) = lexer.next() {
            reader.add_token(&token);
        }
        reader.spelled
    }

    pub(super) fn of_default_syntax(pattern: &str, unicode: bool) -> Spelled {
        let mut reader = Reader { numbers_count: unicode, ..Reader::default() };
        // Only escapes, groups and class names hold characters that are not literals and could be taken for such.
        if !pattern.contains(['\\', '(']) {
            pattern.chars().for_each(|character| reader.add(character));
        } else if let Ok(ast) = ast::parse::Parser::new().parse(pattern) {
            let Ok(()) = ast::visit(&ast, &mut reader);
        }
        reader.spelled
    }

    pub fn or(self, other: Spelled) -> Spelled {
        Spelled {
            uppercase: self.uppercase || other.uppercase,
            carriage_return: self.carriage_return || other.carriage_return,
            non_ascii: self.non_ascii || other.non_ascii,
            multi_line: self.multi_line || other.multi_line,
        }
    }
}

#[derive(Default)]
struct Reader {
    spelled: Spelled,
    /// Whether `\xE9` is a character beyond ASCII. Once Unicode is turned off, it is taken for a byte.
    numbers_count: bool,
    /// The class being read is like `[^\r\n]`, which stays clear of line ends and does not look for one.
    avoids_line_ends: bool,
}

impl Reader {
    fn add(&mut self, character: char) {
        self.spelled.uppercase |= character.is_uppercase();
        self.spelled.carriage_return |= character == '\r' && !self.avoids_line_ends;
        self.spelled.non_ascii |= !character.is_ascii();
    }

    fn add_token(&mut self, token: &Token) {
        let is_lf = |ends: &[Member; 2]| ends.iter().all(|end| end.unit == Unit::Char('\n'));
        self.avoids_line_ends =
            matches!(token, Token::Class(class, _) if class.negated && class.ranges.iter().any(is_lf));
        match token {
            Token::Literal(member, _) => self.add_member(member),
            Token::Class(class, _) => class.ranges.iter().flatten().for_each(|member| self.add_member(member)),
            Token::Flags { sets_multi_line } | Token::Open(Group::Plain { sets_multi_line }) => {
                self.spelled.multi_line |= sets_multi_line;
            }
            _ => {}
        }
    }

    fn add_member(&mut self, member: &Member) {
        match member.unit {
            Unit::Char(character) if member.is_number && !character.is_ascii() => self.spelled.non_ascii = true,
            Unit::Char(character) => self.add(character),
            Unit::Byte(_) => {}
        }
    }

    fn add_literal(&mut self, literal: &ast::Literal) {
        match literal.kind {
            ast::LiteralKind::HexFixed(_) | ast::LiteralKind::HexBrace(_) if !literal.c.is_ascii() => {
                self.spelled.non_ascii |= self.numbers_count;
            }
            _ => self.add(literal.c),
        }
    }

    fn add_flags(&mut self, flags: &Flags) {
        self.spelled.multi_line |= flags.flag_state(Flag::MultiLine) == Some(true);
        self.numbers_count &= flags.flag_state(Flag::Unicode) != Some(false);
    }
}

fn names_lf(class: &ClassSet) -> bool {
    let ClassSet::Item(ClassSetItem::Union(union)) = class else { return false };
    union.items.iter().any(|item| matches!(item, ClassSetItem::Literal(literal) if literal.c == '\n'))
}

impl ast::Visitor for &mut Reader {
    type Output = ();
    type Err = Infallible;

    fn finish(self) -> Result<(), Infallible> {
        Ok(())
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), Infallible> {
        self.avoids_line_ends = matches!(ast, Ast::ClassBracketed(class) if class.negated && names_lf(&class.kind));
        match ast {
            Ast::Literal(literal) => self.add_literal(literal),
            Ast::Flags(set) => self.add_flags(&set.flags),
            Ast::Group(group) => group.flags().into_iter().for_each(|flags| self.add_flags(flags)),
            _ => {}
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        match item {
            ClassSetItem::Literal(literal) => self.add_literal(literal),
            ClassSetItem::Range(range) => [&range.start, &range.end].into_iter().for_each(|end| self.add_literal(end)),
            _ => {}
        }
        Ok(())
    }
}
