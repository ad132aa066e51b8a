//! The memory that input is read into.

use std::io::{self, ErrorKind};

/// The bytes start on a cache line. The system copies a file's pages to a place just past the start of a page, where
/// a large allocation begins, up to half as fast on AMD processors.
const CACHE_LINE: usize = 64;

/// Bytes read so far, with room for more. Growing it neither moves through memory it will not use nor aborts.
#[derive(Debug, Default)]
pub(super) struct Buffer {
    /// Initialized to its end, so that any part can be handed to a reader.
    storage: Vec<u8>,
    /// Where in it the bytes start, and how many there are.
    start: usize,
    len: usize,
}

impl Buffer {
    pub fn bytes(&self) -> &[u8] {
        &self.storage[self.start..][..self.len]
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Empties the buffer, and gives back the memory that a long line took beyond a few times `usual`.
    pub fn reset(&mut self, usual: usize) {
        if self.storage.len() / 4 > usual {
            *self = Buffer::default();
        }
        self.len = 0;
    }

    pub fn drop_front(&mut self, count: usize) {
        self.storage[self.start..].copy_within(count..self.len, 0);
        self.len -= count;
    }

    #[cold]
    fn grow(&mut self, size: usize) -> io::Result<()> {
        if self.storage.is_empty() {
            // Fresh zeroed pages cost nothing until they are used, which matters for a small input.
            self.storage = vec![0; size];
        } else {
            if self.storage.capacity() < size {
                // Doubling would ask for gigabytes that a long line does not need.
                let more = (size - self.storage.len()).max(size / 8);
                self.storage.try_reserve_exact(more).map_err(|_| no_memory("a line"))?;
            }
            self.storage.resize(size, 0);
        }
        let start = self.storage.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        if start != self.start {
            self.storage.copy_within(self.start..self.start + self.len, start);
            self.start = start;
        }
        Ok(())
    }

    /// Appends up to `most` bytes with one successful call of `read`, and returns how many.
    pub fn read_once(
        &mut self,
        most: usize,
        mut read: impl FnMut(&mut [u8]) -> io::Result<usize>,
    ) -> io::Result<usize> {
        let end = self.len + most;
        if self.storage.len() < CACHE_LINE + end {
            self.grow(CACHE_LINE + end)?;
        }
        loop {
            match read(&mut self.storage[self.start..][self.len..end]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result.inspect(|count| self.len += count),
            }
        }
    }

    /// Appends `count` bytes. Returns false if the input ends first.
    pub fn read_fully(
        &mut self,
        count: usize,
        mut read: impl FnMut(&mut [u8]) -> io::Result<usize>,
    ) -> io::Result<bool> {
        let end = self.len + count;
        while self.len < end {
            if self.read_once(end - self.len, &mut read)? == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The error for a `unit` of text that is longer than `limit` allows.
pub(super) fn too_long(unit: &str, limit: usize) -> io::Error {
    io::Error::new(ErrorKind::FileTooLarge, format!("{unit} is longer than the limit of {limit} bytes"))
}

/// The error for a `unit` of text that the system has no room for.
pub(super) fn no_memory(unit: &str) -> io::Error {
    io::Error::new(ErrorKind::OutOfMemory, format!("{unit} is too long for the memory available"))
}

/// The error for a file that was overwritten while it was read.
pub(super) fn changed() -> io::Error {
    io::Error::new(ErrorKind::InvalidData, "the file changed during the search")
}
