//! Thompson's construction. Each part is compiled knowing what follows it, so only loops need patching.

use super::spelling::literal_chars;
use super::trie::Trie;
use super::{Inst, InstId, Nfa, Op, PatternId};
use crate::alphabet::{CharSet, Direction, Reader, Tests, byte_set, utf8};
use crate::simd::ByteSet;
use crate::syntax::{Error, Pattern, Syntax};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, LookSet, Repetition};
use std::collections::HashMap;

/// A thread keeps an instruction's number in 31 bits, and sharing prefixes can add a split per instruction.
const MAX_INSTS: usize = 1 << 29;
/// Up to this many classes, comparing with each is faster than hashing.
const FEW_SETS: usize = 16;

impl Nfa {
    /// A reverse NFA reads matches from their end, and has no groups.
    pub fn new(patterns: &[Pattern], direction: Direction, syntax: &Syntax) -> Result<Nfa, Error> {
        let mut compiler = Compiler {
            patterns,
            literal_chars: None,
            insts: Vec::with_capacity(64),
            tests: Tests { whole_chars: true, ..Tests::default() },
            direction,
            looks: LookSet::empty(),
            byte_set_ids: HashMap::new(),
            char_set_ids: HashMap::new(),
            last_class: None,
            pinned: 0,
            room: syntax.size_limit.min(MAX_INSTS.saturating_mul(size_of::<Inst>())),
        };
        let branches = (0..).map(PatternId).zip(patterns);
        let start = compiler.choice(branches, |compiler, (id, Pattern::Regular(hir))| {
            let end = compiler.push(Inst::Match(id))?;
            compiler.compile(hir, end)
        });
        let start = start.map_err(|TooBig| Error::CompiledTooBig(syntax.size_limit))?;

        let Compiler { insts, mut tests, looks, .. } = compiler;
        // In bytes an empty match may fall inside a character. In a `str` it must not, which takes decoding.
        let may_be_empty =
            patterns.iter().any(|pattern| pattern.superset().properties().minimum_len().unwrap_or(0) == 0);
        let may_split_char = |pattern: &Pattern| {
            let properties = pattern.superset().properties();
            // The edge of a line is between characters.
            let looks = properties.look_set_prefix().union(properties.look_set_suffix());
            let is_at_edge =
                looks.contains_anchor_haystack() || (looks.contains_anchor_line() && syntax.line_terminator.is_ascii());
            properties.minimum_len().unwrap_or(0) == 0 && !is_at_edge
        };
        tests.whole_chars &= syntax.utf8 || !patterns.iter().any(may_split_char);
        let has_chars = !tests.char_sets.is_empty() || (syntax.utf8 && may_be_empty);
        let reader = Reader::new(direction, has_chars, looks, syntax.line_terminator, syntax.strays_extend_chars);
        Ok(Nfa { insts, start, tests, reader })
    }
}

struct TooBig;

/// The number of ranges and three of them: hashing all of `\w` would take a microsecond.
type ClassKey = (usize, [(char, char); 3]);

struct Compiler<'h> {
    patterns: &'h [Pattern],
    /// Worked out at the first literal beyond ASCII. A character gets its class when it is first compiled.
    literal_chars: Option<Vec<(char, Option<Op>)>>,
    insts: Vec<Inst>,
    tests: Tests,
    direction: Direction,
    looks: LookSet,
    byte_set_ids: HashMap<ByteSet, u32>,
    char_set_ids: HashMap<ClassKey, Vec<u32>>,
    /// A repeat compiles the same class again and again.
    last_class: Option<(&'h Class, Op)>,
    /// A loop jumps to an instruction below this, so those must stay where they are.
    pinned: usize,
    /// The bytes left under the size limit.
    room: usize,
}

impl<'h> Compiler<'h> {
    fn spend(&mut self, bytes: usize) -> Result<(), TooBig> {
        self.room = self.room.checked_sub(bytes).ok_or(TooBig)?;
        Ok(())
    }

    fn push(&mut self, inst: Inst) -> Result<InstId, TooBig> {
        self.spend(size_of::<Inst>())?;
        self.insts.push(inst);
        Ok(InstId(self.insts.len() as u32 - 1))
    }

    /// Compiles `hir` to go on at `next`, and returns its entry.
    fn compile(&mut self, hir: &'h Hir, next: InstId) -> Result<InstId, TooBig> {
        match hir.kind() {
            HirKind::Empty => Ok(next),
            HirKind::Literal(literal) => self.literal(&literal.0, next),
            HirKind::Class(class) => self.class(class, next),
            HirKind::Look(look) => {
                self.looks.set_insert(*look);
                self.push(Inst::Op(Op::Look(*look), next))
            }
            HirKind::Capture(group) if self.direction == Direction::Reverse => self.compile(&group.sub, next),
            HirKind::Capture(group) => {
                let close = self.push(Inst::Op(Op::Save(2 * group.index + 1), next))?;
                let body = self.compile(&group.sub, close)?;
                self.push(Inst::Op(Op::Save(2 * group.index), body))
            }
            HirKind::Concat(parts) => {
                let mut next = next;
                for index in 0..parts.len() {
                    next = self.compile(&parts[self.last_read_first(index, parts.len())], next)?;
                }
                Ok(next)
            }
            HirKind::Alternation(branches) => self.choice(branches.iter(), |this, branch| this.compile(branch, next)),
            HirKind::Repetition(repetition) => self.repetition(repetition, next),
        }
    }

    fn last_read_first(&self, index: usize, len: usize) -> usize {
        if self.direction == Direction::Forward { len - 1 - index } else { index }
    }

    fn literal(&mut self, bytes: &[u8], next: InstId) -> Result<InstId, TooBig> {
        if bytes.is_ascii() {
            return self.bytes(bytes, next);
        }
        let Ok(text) = str::from_utf8(bytes) else {
            self.tests.whole_chars = false;
            return self.bytes(bytes, next);
        };
        let direction = self.direction;
        let compile = |next, character| self.character(character, next);
        match direction {
            Direction::Forward => text.chars().rev().try_fold(next, compile),
            Direction::Reverse => text.chars().try_fold(next, compile),
        }
    }

    fn character(&mut self, character: char, next: InstId) -> Result<InstId, TooBig> {
        let without_class = || literal_chars(self.patterns).into_iter().map(|character| (character, None)).collect();
        let mut chars = self.literal_chars.take().unwrap_or_else(without_class);
        let entry = match chars.binary_search_by_key(&character, |known| known.0).map(|place| &mut chars[place].1) {
            Ok(Some(op)) => self.push(Inst::Op(*op, next)),
            Ok(unknown) => {
                let op = self.char_set(&ClassUnicode::new([ClassUnicodeRange::new(character, character)]))?;
                self.push(Inst::Op(*unknown.insert(op), next))
            }
            Err(_) => self.bytes(character.encode_utf8(&mut [0; 4]).as_bytes(), next),
        };
        self.literal_chars = Some(chars);
        entry
    }

    fn bytes(&mut self, bytes: &[u8], mut next: InstId) -> Result<InstId, TooBig> {
        for index in 0..bytes.len() {
            let index = self.last_read_first(index, bytes.len());
            let decides = if self.direction == Direction::Forward { index + 1 } else { index };
            let opens = bytes.get(decides).is_some_and(|&byte| utf8::is_continuation(byte));
            self.tests.literals.insert(bytes[index]);
            next = self.push(Inst::Op(Op::Byte { byte: bytes[index], opens }, next))?;
        }
        Ok(next)
    }

    fn class(&mut self, class: &'h Class, next: InstId) -> Result<InstId, TooBig> {
        let op = match self.last_class {
            Some((last, op)) if std::ptr::eq(last, class) => op,
            _ => match byte_set(class) {
                Ok(bytes) => self.byte_set(bytes)?,
                Err(class) => self.char_set(class)?,
            },
        };
        self.last_class = Some((class, op));
        self.push(Inst::Op(op, next))
    }

    fn byte_set(&mut self, set: ByteSet) -> Result<Op, TooBig> {
        let sets = &mut self.tests.byte_sets;
        let id = match sets.iter().take(FEW_SETS).position(|known| *known == set) {
            Some(id) => id as u32,
            None if sets.len() < FEW_SETS => sets.len() as u32,
            None => *self.byte_set_ids.entry(set).or_insert(sets.len() as u32),
        };
        if id as usize == sets.len() {
            sets.push(set);
            self.tests.whole_chars &= set.is_subset(&ByteSet::ASCII);
            self.spend(size_of::<ByteSet>())?;
        }
        Ok(Op::Bytes(id))
    }

    fn char_set(&mut self, class: &ClassUnicode) -> Result<Op, TooBig> {
        let (ranges, sets) = (class.ranges(), &mut self.tests.char_sets);
        let ends = |range: ClassUnicodeRange| (range.start(), range.end());
        let key = (ranges.len(), [0, ranges.len() / 2, ranges.len() - 1].map(|index| ends(ranges[index])));
        let alike = self.char_set_ids.entry(key).or_default();
        if let Some(&id) = alike.iter().rev().take(FEW_SETS).find(|&&id| sets[id as usize].ranges() == ranges) {
            return Ok(Op::Chars(id));
        }
        let id = sets.len() as u32;
        alike.push(id);
        sets.push(CharSet::new(class));
        self.spend(size_of::<CharSet>() + size_of_val(ranges))?;
        Ok(Op::Chars(id))
    }

    /// Compiles branches in order of preference. Those that start alike share their first instructions.
    fn choice<B>(
        &mut self,
        mut branches: impl Iterator<Item = B>,
        mut compile: impl FnMut(&mut Self, B) -> Result<InstId, TooBig>,
    ) -> Result<InstId, TooBig> {
        let Some(mut branch) = branches.next() else { return self.push(Inst::Fail) };
        let mut trie = Trie::default();
        loop {
            let first_own = self.insts.len();
            let mut entry = compile(self, branch)?;
            let following = branches.next();
            if following.is_none() && trie.is_empty() {
                return Ok(entry);
            }
            // The branch's first instructions were pushed last. They move into the trie.
            let mut node = Trie::ROOT;
            while let Some(&Inst::Op(op, next)) = self.insts.last()
                && entry.0 as usize + 1 == self.insts.len()
                && entry.0 as usize >= first_own.max(self.pinned)
            {
                self.insts.pop();
                (node, entry) = (trie.child(node, op, &self.tests, self.direction), next);
            }
            trie.add_exit(node, entry);
            self.spend(size_of::<Inst>())?;
            match following {
                Some(next) => branch = next,
                None => return Ok(trie.emit(&mut self.insts)),
            }
        }
    }

    fn repetition(&mut self, repetition: &'h Repetition, next: InstId) -> Result<InstId, TooBig> {
        let &Repetition { min, max, greedy, ref sub } = repetition;
        let split = |body, exit| if greedy { Inst::Split(body, exit) } else { Inst::Split(exit, body) };
        let Some(max) = max else {
            let again = self.push(Inst::Fail)?;
            let body = self.compile(sub, again)?;
            self.insts[again.0 as usize] = split(body, next);
            self.pinned = self.insts.len();
            return match (min, sub.properties().minimum_len()) {
                (0, Some(1..)) => Ok(again),
                // A body that may be empty would come back to a loop's head already taken, and lose its turn to leave.
                (0, _) => self.push(split(body, next)),
                _ => self.copies(min - 1, body, |this, next| this.compile(sub, next)),
            };
        };
        let optional = self.copies(max - min, next, |this, more| {
            let body = this.compile(sub, more)?;
            this.push(split(body, next))
        })?;
        self.copies(min, optional, |this, next| this.compile(sub, next))
    }

    fn copies(
        &mut self,
        count: u32,
        mut next: InstId,
        mut compile: impl FnMut(&mut Self, InstId) -> Result<InstId, TooBig>,
    ) -> Result<InstId, TooBig> {
        for done in 0..count {
            let room = self.room;
            next = compile(self, next)?;
            // The first copy also pays for its classes. The second tells the cost of the rest.
            match (room - self.room).saturating_mul((count - done - 1) as usize) {
                0 => break,
                rest if done == 1 && rest > self.room => return Err(TooBig),
                _ => {}
            }
        }
        Ok(next)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::parse_many;

    fn compile(pattern: &str, direction: Direction) -> Result<Nfa, Error> {
        Nfa::new(&parse_many(&[pattern], &Syntax::default())?, direction, &Syntax::default())
    }

    fn listing(pattern: &str, direction: Direction) -> String {
        compile(pattern, direction).unwrap().to_string().trim_end().replace('\n', "; ")
    }

    #[test]
    fn a_unicode_class_is_one_instruction() {
        assert_eq!(listing(r"\w+", Direction::Forward), "0: match 0; 1: split 2, 0; >2: class 0 -> 1");
    }

    #[test]
    fn a_literal_is_characters_only_where_they_are_decoded_anyway() {
        let classes = |pattern: &str| listing(pattern, Direction::Forward).matches("class").count();
        assert_eq!((classes("да, да"), classes(r"\bда, да"), classes(r"да\d")), (0, 4, 3));
        let many: String = ('一'..).take(200).collect();
        assert_eq!(classes(&format!(r"{many}\d")), 1);
    }

    #[test]
    fn the_reverse_reads_backward_without_groups() {
        assert_eq!(listing("(a)b", Direction::Reverse), "0: match 0; 1: a -> 0; >2: b -> 1");
    }

    #[test]
    fn branches_share_prefixes_unless_that_changes_their_order() {
        let count_a = |pattern| listing(pattern, Direction::Forward).matches(": a ").count();
        assert_eq!((count_a("ab|xy|ac"), count_a("ab|[a-z]y|ac"), count_a("ab||ac")), (1, 2, 2));
    }

    #[test]
    fn huge_repeats_are_refused() {
        assert!(matches!(compile("((a{1000}){1000}){1000}", Direction::Forward), Err(Error::CompiledTooBig(_))));
    }
}
