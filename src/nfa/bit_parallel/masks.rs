//! The moves of all threads at once. Most are *shifts*, which take many threads the same distance among the bits. The
//! others are *jumps*, from any of some threads to all of some others.

use super::moves::{Bit, MAX_BYTES, Moves, Target};
use super::threads::Threads;
use crate::memory::held;

/// Every step makes them all.
const MAX_FAR_SHIFTS: usize = 6;
const MAX_JUMPS: usize = 24;
/// A shift must spare this many jumps.
const MIN_JUMPS_PER_SHIFT: usize = 3;
/// These are always made: for loops, and for sequences.
const NEAR_SHIFTS: [u16; 2] = [0, 1];

pub(super) struct Masks<const WORDS: usize> {
    near: Vec<Near<WORDS>>,
    /// `stride` for each row: the threads that go each of the `distances`, then the two ends of each jump. Rows are
    /// padded to the same number of jumps.
    far: Vec<Threads<WORDS>>,
    stride: usize,
    distances: Vec<u16>,
}

/// The threads of a row that come to a match, that stay what they are, and that become the next thread.
#[derive(Clone, Copy)]
struct Near<const WORDS: usize> {
    matching: Threads<WORDS>,
    staying: Threads<WORDS>,
    advancing: Threads<WORDS>,
}

/// The moves of a row that lead to a thread: where to, and where from. They are sorted.
fn arrivals(moves: &Moves, row: usize) -> Vec<(Bit, Bit)> {
    let arrival = |(from, target)| if let Target::Thread(to) = target { Some((to, from)) } else { None };
    let mut arrivals: Vec<_> = moves.all(row).filter_map(arrival).collect();
    arrivals.sort_unstable();
    arrivals
}

fn distance((to, from): (Bit, Bit)) -> Option<u16> {
    to.0.checked_sub(from.0)
}

/// The distances within a word that most threads go in some row, as they do in a repeat of a choice.
fn far_shifts(moves: &Moves) -> Vec<u16> {
    let mut most = [0; u64::BITS as usize];
    for row in 0..moves.row_count {
        let mut counts = [0; u64::BITS as usize];
        for distance in arrivals(moves, row).into_iter().filter_map(distance) {
            counts.get_mut(usize::from(distance)).into_iter().for_each(|count| *count += 1);
        }
        most = std::array::from_fn(|distance| counts[distance].max(most[distance]));
    }
    let count = |&distance: &u16| most[usize::from(distance)];
    let mut distances: Vec<_> = (2..u64::BITS as u16).filter(|far| count(far) >= MIN_JUMPS_PER_SHIFT).collect();
    distances.sort_by_key(|distance| std::cmp::Reverse(count(distance)));
    distances.truncate(MAX_FAR_SHIFTS);
    distances
}

impl<const WORDS: usize> Masks<WORDS> {
    /// `None` if steps would be slow or the masks large.
    pub fn new(moves: &Moves) -> Option<Self> {
        assert!(moves.thread_count <= Threads::<WORDS>::CAPACITY);
        let choices = [vec![], far_shifts(moves)].map(|far_shifts| Self::with(moves, far_shifts));
        choices.into_iter().flatten().min_by_key(|masks| masks.stride)
    }

    fn with(moves: &Moves, distances: Vec<u16>) -> Option<Self> {
        let all_distances = [&NEAR_SHIFTS, &distances[..]].concat();
        let rows = (0..moves.row_count).map(|row| Self::of_row(moves, row, &all_distances));
        let (near, far): (Vec<_>, Vec<_>) = rows.collect::<Option<_>>()?;
        let stride = far.iter().map(Vec::len).max()?;
        let padded = |masks: Vec<_>| masks.into_iter().chain(std::iter::repeat(Threads::NONE)).take(stride);
        let fits = size_of_val(&near[..]) + far.len() * stride * size_of::<Threads<WORDS>>() <= MAX_BYTES;
        fits.then(|| Masks { near, far: far.into_iter().flat_map(padded).collect(), stride, distances })
    }

    fn of_row(moves: &Moves, row: usize, distances: &[u16]) -> Option<(Near<WORDS>, Vec<Threads<WORDS>>)> {
        let matching = moves.all(row).filter(|(_, target)| matches!(target, Target::Match(_))).map(|(from, _)| from);
        let (mut shifted, mut jumps) = (vec![Threads::NONE; distances.len()], Vec::<[Threads<WORDS>; 2]>::new());
        let shift = |&arrival: &(Bit, Bit)| distances.iter().position(|&known| Some(known) == distance(arrival));
        for arrivals in arrivals(moves, row).chunk_by(|a, b| a.0 == b.0) {
            let (sources, target) = (arrivals.iter().map(|&(_, from)| from).collect(), Threads::only(arrivals[0].0));
            // A jump takes all moves to its target, so that the branches of a choice can share one.
            if let Some(shifts) = arrivals.iter().map(shift).collect::<Option<Vec<_>>>() {
                for (shift, &(_, from)) in shifts.into_iter().zip(arrivals) {
                    shifted[shift] = shifted[shift] | Threads::only(from);
                }
            } else if let Some([_, targets]) = jumps.iter_mut().find(|[from, _]| *from == sources) {
                *targets = *targets | target;
            } else {
                (jumps.len() < MAX_JUMPS).then(|| jumps.push([sources, target]))?;
            }
        }
        let (&[staying, advancing], shifted) = shifted.split_first_chunk()?;
        Some((Near { matching: matching.collect(), staying, advancing }, [shifted, jumps.as_flattened()].concat()))
    }

    #[inline(always)]
    pub fn matching(&self, row: usize) -> Threads<WORDS> {
        self.near[row].matching
    }

    #[inline(always)]
    pub fn after(&self, row: usize, threads: Threads<WORDS>) -> Threads<WORDS> {
        let Near { staying, advancing, .. } = self.near[row];
        let shift = |shifted, distance| (threads & shifted).up(distance);
        let jump = |[from, to]: [Threads<WORDS>; 2]| to.when(threads.meets(from));
        (threads & staying) | shift(advancing, 1) | self.far_moves(row, shift, jump)
    }

    /// The threads that lead to any of `threads`.
    #[inline(always)]
    pub fn before(&self, row: usize, threads: Threads<WORDS>) -> Threads<WORDS> {
        let Near { staying, advancing, .. } = self.near[row];
        let shift = |shifted, distance| threads.down(distance) & shifted;
        let jump = |[from, to]: [Threads<WORDS>; 2]| from.when(threads.meets(to));
        (threads & staying) | shift(advancing, 1) | self.far_moves(row, shift, jump)
    }

    #[inline(always)]
    fn far_moves(
        &self,
        row: usize,
        shift: impl Fn(Threads<WORDS>, u16) -> Threads<WORDS>,
        jump: impl Fn([Threads<WORDS>; 2]) -> Threads<WORDS>,
    ) -> Threads<WORDS> {
        if self.stride == 0 {
            return Threads::NONE;
        }
        let (shifted, jumps) = self.far[row * self.stride..][..self.stride].split_at(self.distances.len());
        let mut all = Threads::NONE;
        for (&shifted, &distance) in shifted.iter().zip(&self.distances) {
            all = all | shift(shifted, distance);
        }
        for &ends in jumps.as_chunks().0 {
            all = all | jump(ends);
        }
        all
    }

    /// The shifts and the jumps of a step.
    pub fn counts(&self) -> (usize, usize) {
        (NEAR_SHIFTS.len() + self.distances.len(), (self.stride - self.distances.len()) / 2)
    }

    pub fn memory_usage(&self) -> usize {
        held(&self.near) + held(&self.far)
    }
}
