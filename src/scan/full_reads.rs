//! Reading a file without the last read, which only confirms its end. In a tree that is a quarter of all system calls.

use std::io::{self, Read};

/// No system has smaller pages.
const PAGE: u64 = 4096;

/// A file that is read from its start, and gives all bytes asked for unless it ends or a page of it cannot be read.
pub(super) struct FullReads<R> {
    file: R,
    position: u64,
    has_ended: bool,
}

impl<R> FullReads<R> {
    pub fn new(file: R) -> Self {
        FullReads { file, position: 0, has_ended: false }
    }
}

impl<R: Read> Read for FullReads<R> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let count = if self.has_ended { 0 } else { self.file.read(room)? };
        self.position += count as u64;
        // At the end of a page only the next read tells an end from an error.
        self.has_ended |= count < room.len() && !self.position.is_multiple_of(PAGE);
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Unreadable;

    impl Read for Unreadable {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("bad block"))
        }
    }

    #[test]
    fn only_a_short_read_inside_a_page_ends_the_file() {
        let reads = |len: usize, room: usize| {
            let (bytes, mut room) = (vec![1; len], vec![0; room]);
            let mut file = FullReads::new(bytes.chain(Unreadable));
            [(); 3].map(|()| file.read(&mut room).ok())
        };
        assert_eq!(reads(5000, 9000), [Some(5000), Some(0), Some(0)]);
        assert_eq!(reads(5000, 3000), [Some(3000), Some(2000), Some(0)]);
        assert_eq!(reads(4096, 9000), [Some(4096), None, None]);
        assert_eq!(reads(4096, 3000), [Some(3000), Some(1096), None]);
        assert_eq!(reads(3000, 3000), [Some(3000), None, None]);
    }
}
