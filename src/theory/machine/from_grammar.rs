//! From a grammar to a machine that undoes productions until only the start variable is left.
//!
//! The tape always holds one sentential form, without holes. A round scans right to any place, replaces a right side
//! there by its left side, and rewinds. A shorter left side leaves gaps, which the rewind closes. A longer one pushes
//! the rest of the tape to the right, and only that writes over a blank.

use super::{Cell, Machine, Move};
use crate::theory::{Budget, Grammar, Production, Result, State, Symbol, Term};

struct Builder<S> {
    machine: Machine<S>,
    /// The cells for the grammar's terminals and variables.
    terms: Vec<Cell<S>>,
    gap: Cell<S>,
}

fn cell<S: Symbol>(term: &Term<S>) -> Cell<S> {
    match term {
        Term::Terminal(symbol) => Cell::Symbol(symbol.clone()),
        Term::Variable(name) => Cell::Marker(name.clone()),
    }
}

/// The machine that accepts the language of `grammar`.
pub(super) fn build<S: Symbol>(grammar: &Grammar<S>, budget: &mut Budget) -> Result<Machine<S>> {
    let terminals = grammar.terminals().iter().cloned();
    let variables = grammar.variables().iter().cloned();
    let mut builder = Builder {
        machine: Machine::new(terminals.clone(), false),
        terms: terminals.map(Cell::Symbol).chain(variables.map(Cell::Marker)).collect(),
        gap: Cell::Marker(grammar.unused_name("#")),
    };
    let (scan, done) = (builder.machine.start, builder.machine.add_state(true));
    builder.skip_terms(scan, Move::Right, scan);
    // These lead to acceptance only if they leave the whole tape blank.
    builder.machine.add(scan, &cell(&grammar.start_term()), &Cell::Blank, Move::Stay, done);
    if grammar.has_empty_word_production() {
        builder.keep(scan, &Cell::Blank, Move::Stay, done);
    }
    let rewind = builder.rewind(scan, budget)?;
    for production in grammar.proper_productions() {
        builder.undo(production, scan, rewind, budget)?;
    }
    Ok(builder.machine)
}

impl<S: Symbol> Builder<S> {
    fn state(&mut self) -> State {
        self.machine.add_state(false)
    }

    fn keep(&mut self, from: State, cell: &Cell<S>, shift: Move, to: State) {
        self.machine.add(from, cell, cell, shift, to);
    }

    fn skip_terms(&mut self, from: State, shift: Move, to: State) {
        self.terms.iter().for_each(|term| self.machine.add(from, term, term, shift, to));
    }

    fn undo(&mut self, production: &Production<S>, scan: State, rewind: State, budget: &mut Budget) -> Result<()> {
        let Production { left, right } = production;
        let length = left.len().max(right.len());
        budget.spend(length)?;
        let mut from = scan;
        for at in 0..length {
            let to = if at + 1 == length { rewind } else { self.state() };
            let write = left.get(at).map_or_else(|| self.gap.clone(), cell);
            match right.get(at) {
                Some(term) => self.machine.add(from, &cell(term), &write, Move::Right, to),
                None => self.insert(from, &write, to, budget)?,
            }
            from = to;
        }
        Ok(())
    }

    /// Inserts `new` under the head and steps over it. A gap marks the place while the rest moves right.
    fn insert(&mut self, from: State, new: &Cell<S>, to: State, budget: &mut Budget) -> Result<()> {
        budget.spend((self.terms.len() + 2).saturating_pow(2))?;
        let back = self.state();
        let carrying = Vec::from_iter((0..self.terms.len()).map(|_| self.state()));
        self.machine.add(from, &Cell::Blank, new, Move::Right, to);
        for (carried, &carry) in self.terms.iter().zip(&carrying) {
            self.machine.add(from, carried, &self.gap, Move::Right, carry);
            for (next, &carry_next) in self.terms.iter().zip(&carrying) {
                self.machine.add(carry, next, carried, Move::Right, carry_next);
            }
            self.machine.add(carry, &Cell::Blank, carried, Move::Left, back);
        }
        self.skip_terms(back, Move::Left, back);
        self.machine.add(back, &self.gap, new, Move::Right, to);
        Ok(())
    }

    /// Returns the state that, from just past a replacement, goes back to the first cell and on to `scan`. On the way
    /// each term is carried across the block of gaps, so that the block ends up at the left, where it is erased.
    fn rewind(&mut self, scan: State, budget: &mut Budget) -> Result<State> {
        budget.spend((self.terms.len() + 3).saturating_pow(2))?;
        let [entry, plain, fetch, trim] = [(); 4].map(|()| self.state());
        let (gap, blank) = (&self.gap.clone(), &Cell::Blank);
        self.skip_terms(entry, Move::Left, plain);
        self.keep(entry, blank, Move::Left, plain);
        self.skip_terms(plain, Move::Left, plain);
        self.keep(plain, blank, Move::Right, scan);
        self.keep(plain, gap, Move::Left, fetch);
        self.keep(fetch, gap, Move::Left, fetch);
        for term in &self.terms.clone() {
            let (carry, put) = (self.state(), self.state());
            self.machine.add(fetch, term, gap, Move::Right, carry);
            self.keep(carry, gap, Move::Right, carry);
            self.skip_terms(carry, Move::Left, put);
            self.keep(carry, blank, Move::Left, put);
            self.machine.add(put, gap, term, Move::Left, fetch);
        }
        self.keep(fetch, blank, Move::Right, trim);
        self.machine.add(trim, gap, blank, Move::Right, trim);
        self.skip_terms(trim, Move::Stay, scan);
        Ok(entry)
    }
}
