//! Counting the bytes that the engine holds.

/// What a vector has allocated, which may be far more than it uses.
pub(crate) fn held<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}

/// The same for a vector of vectors.
pub(crate) fn held_nested<T>(vectors: &Vec<Vec<T>>) -> usize {
    held(vectors) + vectors.iter().map(held).sum::<usize>()
}
