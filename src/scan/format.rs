//! Recognizes compressed input by its first bytes.

use super::decompress::Codec;

/// A kind of compressed file or archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Readable(Codec),
    /// All that we know of it is its name.
    Foreign(&'static str),
}

/// How each format starts, with `?` for any byte and `_` for one from 0x50 to 0x5F. bzip2's own three letters could be
/// text, so its first block, or the end of an empty stream, is part of the signature. zstd may start with a frame
/// to skip.
const READABLE: [(&[u8], Codec); 6] = [
    (b"\x1F\x8B\x08", Codec::Gzip),
    (b"\x28\xB5\x2F\xFD", Codec::Zstd),
    (b"_\x2A\x4D\x18", Codec::Zstd),
    (b"\xFD7zXZ\0", Codec::Xz),
    (b"BZh?1AY&SY", Codec::Bzip2),
    (b"BZh?\x17\x72\x45\x38\x50\x90", Codec::Bzip2),
];

/// lzma and zlib have no signature, but nearly always start with these settings.
const FOREIGN: [(&[u8], &str); 16] = [
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"PK\x07\x08", "zip"),
    (b"7z\xBC\xAF\x27\x1C", "7z"),
    (b"Rar!\x1A\x07", "rar"),
    (b"MSCF\0\0\0\0", "cab"),
    (b"\x04\x22\x4D\x18", "lz4"),
    (b"\x02\x21\x4C\x18", "lz4"),
    (b"\x5D\0\0?", "lzma"),
    (b"LZIP\x01", "lzip"),
    (b"\x89LZO\0", "lzop"),
    (b"\x1F\x9D", "compress (.Z)"),
    (b"\xFF\x06\0\0sNaPpY", "snappy"),
    (b"\x78\x01", "zlib"),
    (b"\x78\x9C", "zlib"),
    (b"!<arch>\ndebian-binary", "deb"),
];

impl Format {
    /// Its usual name, such as `gzip` or `7z`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Kind::Readable(codec) => codec.name(),
            Kind::Foreign(name) => name,
        }
    }

    /// Whether a searcher can [`decompress`](super::SearcherBuilder::decompress) it.
    pub fn is_readable(self) -> bool {
        self.codec().is_some()
    }

    pub(super) fn codec(self) -> Option<Codec> {
        if let Kind::Readable(codec) = self.0 { Some(codec) } else { None }
    }

    pub(super) fn detect(head: &[u8]) -> Option<Format> {
        let starts_with = |signature: &[u8]| head.len() >= signature.len() && agrees(head, signature);
        let readable = READABLE.iter().find(|(signature, _)| starts_with(signature));
        let foreign = || FOREIGN.iter().find(|(signature, _)| starts_with(signature));
        let kind = readable.map(|&(_, codec)| Kind::Readable(codec));
        kind.or_else(|| foreign().map(|&(_, name)| Kind::Foreign(name))).map(Format)
    }
}

/// Whether more bytes are needed to tell if an input that starts with `head` can be decompressed.
pub(super) fn is_undecided(head: &[u8]) -> bool {
    READABLE.iter().any(|(signature, _)| head.len() < signature.len() && agrees(head, signature))
}

/// Whether a stream for `codec` could start with `head`.
pub(super) fn may_start(codec: Codec, head: &[u8]) -> bool {
    READABLE.iter().any(|&(signature, its_codec)| its_codec == codec && agrees(head, signature))
}

/// Whether `head` agrees with `signature`, as far as both go.
fn agrees(head: &[u8], signature: &[u8]) -> bool {
    head.iter().zip(signature).all(|(&byte, &wanted)| match wanted {
        b'?' => true,
        b'_' => byte >> 4 == 5,
        _ => byte == wanted,
    })
}
