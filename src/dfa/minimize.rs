//! Hopcroft's minimization, in O(classes × states × log states).

/// The states, ordered so that each block is a range.
struct Blocks {
    states: Vec<u32>,
    place_of: Vec<u32>,
    block_of: Vec<u32>,
    ranges: Vec<Block>,
}

/// The states from `start` to `marked_end` are marked.
#[derive(Clone, Copy)]
struct Block {
    start: u32,
    marked_end: u32,
    end: u32,
}

impl Blocks {
    fn new(colors: &[u32]) -> Blocks {
        let mut states: Vec<u32> = (0..colors.len() as u32).collect();
        states.sort_by_key(|&state| colors[state as usize]);
        let (mut place_of, mut block_of, mut ranges) = (vec![0; colors.len()], vec![0; colors.len()], vec![]);
        let mut start = 0;
        for members in states.chunk_by(|&a, &b| colors[a as usize] == colors[b as usize]) {
            for (place, &state) in (start..).zip(members) {
                (place_of[state as usize], block_of[state as usize]) = (place, ranges.len() as u32);
            }
            ranges.push(Block { start, marked_end: start, end: start + members.len() as u32 });
            start += members.len() as u32;
        }
        Blocks { states, place_of, block_of, ranges }
    }

    /// Marks an unmarked state, and returns its block if that had no marks yet.
    fn mark(&mut self, state: u32) -> Option<u32> {
        let id = self.block_of[state as usize];
        let block = &mut self.ranges[id as usize];
        let (from, to) = (self.place_of[state as usize], block.marked_end);
        self.states.swap(from as usize, to as usize);
        self.place_of[self.states[from as usize] as usize] = from;
        self.place_of[state as usize] = to;
        block.marked_end += 1;
        (to == block.start).then_some(id)
    }

    /// Parts the marked states of a block from the others. The smaller part becomes a new block, which is returned.
    fn split(&mut self, id: u32) -> Option<u32> {
        let Block { start, marked_end: middle, end } = self.ranges[id as usize];
        let unmarked = |start, end| Block { start, marked_end: start, end };
        if middle == end {
            self.ranges[id as usize] = unmarked(start, end);
            return None;
        }
        let (first, second) = (unmarked(start, middle), unmarked(middle, end));
        let (small, large) = if middle - start <= end - middle { (first, second) } else { (second, first) };
        let new = self.ranges.len() as u32;
        self.ranges[id as usize] = large;
        self.ranges.push(small);
        self.states[small.start as usize..small.end as usize]
            .iter()
            .for_each(|&state| self.block_of[state as usize] = new);
        Some(new)
    }
}

/// The block of each state: two share one if no input leads them to different colors.
/// `next` has a row of target states for each state.
pub(crate) fn minimize(next: &[u32], colors: &[u32]) -> Vec<u32> {
    let (states, classes) = (colors.len(), next.len() / colors.len());
    // The sources of the arcs into state `s` on class `c` end at `ends[c * states + s + 1]`.
    let key = |cell: usize| cell % classes * states + next[cell] as usize;
    let (mut ends, mut sources) = (vec![0u32; next.len() + 2], vec![0; next.len()]);
    (0..next.len()).for_each(|cell| ends[key(cell) + 2] += 1);
    (1..ends.len()).for_each(|index| ends[index] += ends[index - 1]);
    for cell in 0..next.len() {
        sources[ends[key(cell) + 1] as usize] = (cell / classes) as u32;
        ends[key(cell) + 1] += 1;
    }

    let mut blocks = Blocks::new(colors);
    let mut splitters: Vec<u32> = (0..blocks.ranges.len() as u32).collect();
    let (mut targets, mut touched) = (vec![], vec![]);
    while let Some(splitter) = splitters.pop() {
        let Block { start, end, .. } = blocks.ranges[splitter as usize];
        targets.clear();
        targets.extend_from_slice(&blocks.states[start as usize..end as usize]);
        for class in 0..classes {
            for key in targets.iter().map(|&target| class * states + target as usize) {
                let arcs = &sources[ends[key] as usize..ends[key + 1] as usize];
                touched.extend(arcs.iter().filter_map(|&source| blocks.mark(source)));
            }
            // If the old block still waits its turn, both parts get one. If not, the smaller part is enough.
            splitters.extend(touched.drain(..).filter_map(|block| blocks.split(block)));
        }
    }
    blocks.block_of
}
