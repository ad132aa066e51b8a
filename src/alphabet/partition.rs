//! Splitting things into the blocks that a list of subsets tells apart.

pub(super) struct Partition {
    block_of: Vec<u32>,
    /// For each block, the block that its members in the current subset move to, if that is a recent one.
    moved_to: Vec<u32>,
}

impl Partition {
    pub fn new(len: usize) -> Partition {
        Partition { block_of: vec![0; len], moved_to: vec![0] }
    }

    pub fn refine(&mut self, subset: impl IntoIterator<Item = usize>) {
        let first_new = self.moved_to.len() as u32;
        subset.into_iter().for_each(|member| {
            let block = self.block_of[member] as usize;
            if self.moved_to[block] < first_new {
                self.moved_to[block] = self.moved_to.len() as u32;
                self.moved_to.push(0);
            }
            self.block_of[member] = self.moved_to[block];
        });
        // Emptied blocks pile up; thousands of overlapping classes would leave millions.
        if self.moved_to.len() > 4 * self.block_of.len() {
            self.renumber();
        }
    }

    /// The block of each thing, numbered in order of appearance, and the first thing of each block.
    pub fn finish(mut self) -> (Vec<u32>, Vec<usize>) {
        let firsts = self.renumber();
        (self.block_of, firsts)
    }

    fn renumber(&mut self) -> Vec<usize> {
        let (mut numbers, mut firsts) = (vec![u32::MAX; self.moved_to.len()], vec![]);
        for (thing, block) in self.block_of.iter_mut().enumerate() {
            let number = &mut numbers[*block as usize];
            if *number == u32::MAX {
                *number = firsts.len() as u32;
                firsts.push(thing);
            }
            *block = *number;
        }
        self.moved_to = vec![0; firsts.len()];
        firsts
    }
}
