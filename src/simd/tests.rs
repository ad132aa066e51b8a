//! Each kernel against a plain loop, at every level.

use super::*;
use quickcheck::{Arbitrary, Gen};

fn bytes(random: &mut Gen, len: usize, from: &[u8]) -> Vec<u8> {
    (0..len).map(|_| *random.choose(from).unwrap()).collect()
}

fn cases() -> impl Iterator<Item = (Level, Gen, usize)> {
    let lengths = (0..200).chain([1000, 4097]);
    lengths.flat_map(|len| {
        Level::available().iter().map(move |&level| (level, Gen::from_size_and_seed(9, len as u64), len))
    })
}

fn places(hits: Hits) -> impl Iterator<Item = usize> {
    (0..WIDTH).filter(move |bit| hits.mask >> bit & 1 == 1).map(move |bit| hits.base + bit)
}

const BYTES: &[u8] = b"\0aAbq!\x7F\x80\xC1\xE1\xFF";

#[test]
fn skips_stop_at_the_first_byte_outside_the_set() {
    for (level, mut random, len) in cases() {
        let inside = bytes(&mut random, 4, BYTES);
        let set: ByteSet = inside.iter().copied().collect();
        let mut text = bytes(&mut random, len, &inside);
        assert_eq!((level.skip(&set, &text, 0), level.skip_back(&set, &text)), (len, 0));
        if len > 0 {
            let place = usize::arbitrary(&mut random) % len;
            text[place] = (!set).iter().nth(len % 200).unwrap();
            assert_eq!((level.skip(&set, &text, 0), level.skip_back(&set, &text)), (place, place + 1), "{level:?}");
        }
    }
}

#[test]
fn long_skips_stop_at_any_of_their_few_exits() {
    for (level, mut random, len) in cases() {
        let exits = &b"\n\"\xFF\\"[..len % 5];
        let (set, mut text) = (!ByteSet::from_iter(exits.iter().copied()), vec![b'a'; 8 * WIDTH + len]);
        assert_eq!(level.skip(&set, &text, 1), text.len(), "{level:?}");
        for &exit in exits {
            let place = 7 * WIDTH + usize::arbitrary(&mut random) % (WIDTH + len);
            text[place] = exit;
            assert_eq!(level.skip(&set, &text, 1), place, "{level:?}");
            text[place] = b'a';
        }
    }
}

#[test]
fn chains_stop_at_the_first_byte_outside_its_set() {
    for (level, mut random, len) in cases() {
        let sets: Vec<ByteSet> = (0..len % 80).map(|_| bytes(&mut random, 3, BYTES).into_iter().collect()).collect();
        let chain = &sets.iter().rev().fold(Chain::EMPTY, |chain, set| chain.after(set));
        let mut text: Vec<u8> = sets.iter().filter_map(|set| set.iter().last()).collect();
        let place = usize::from(u8::arbitrary(&mut random)) % (sets.len() + 1);
        text.insert(place, b'z');
        let (whole, cut) = (&text[..], &text[..place / 2]);
        assert_eq!(with_simd!(level, |simd| chain.follow(simd, whole, 0)), place.min(WIDTH), "{level:?}");
        assert_eq!(with_simd!(level, |simd| chain.follow(simd, cut, 0)), place / 2, "{level:?}");
    }
}

#[test]
fn fingerprints_find_every_place_that_fits() {
    for (level, mut random, len) in cases() {
        let offsets = &[1, 2, 7, 31][..1 + len % 4];
        let mut set = || bytes(&mut random, 1 + len % 2, BYTES).into_iter().collect::<ByteSet>();
        let buckets: Vec<[ByteSet; MAX_PROBES]> =
            (0..[1, 5, 20][len % 3]).map(|_| std::array::from_fn(|_| set())).collect();
        let entries = *random.choose(Fingerprint::table_sizes(level)).unwrap();
        let (fingerprint, text) = (Fingerprint::new(offsets, &buckets, entries, level), bytes(&mut random, len, BYTES));
        for at in 0..len.saturating_sub(offsets[offsets.len() - 1]) {
            let fits =
                |sets: &[ByteSet; MAX_PROBES]| offsets.iter().zip(sets).all(|(o, set)| set.contains(text[at + o]));
            if let Some(bucket) = buckets.iter().position(fits) {
                let hits = fingerprint.find(&text, at);
                assert_eq!((hits.base, hits.mask & 1), (at, 1), "{level:?}");
                assert_eq!(fingerprint.buckets_at(&text, at).trailing_zeros() as usize, bucket);
            }
        }
    }
}

#[test]
fn hashed_sets_find_every_word_with_a_screen_and_without() {
    for (level, mut random, len) in cases() {
        let words: Vec<Vec<u8>> = (0..30).map(|index| bytes(&mut random, 3 + len % 3 + index % 9, BYTES)).collect();
        let tiers = [(3, Tier::new(3, len % 3, 0)), (8, Tier::new(8, len % 8, 0x20))];
        let mut set = HashedSet::new(tiers.map(|(_, tier)| tier).into(), 0, level);
        for word in &words {
            let (key_len, tier) = tiers[usize::from(word.len() >= 8)];
            let key = word[..key_len].iter().rev().fold(0, |key, &byte| key << 8 | u64::from(byte));
            set.insert(tier, key, |offset| word.get(offset).copied().map(std::iter::once));
        }
        let firsts = [[words.iter().map(|word| word[1]).collect(); MAX_PROBES]];
        set.screen = (len % 5 > 1).then(|| Box::new(Fingerprint::new(&[1], &firsts, 256, level)));
        let mut text = bytes(&mut random, len, BYTES);
        for word in &words[..len % 4] {
            let place = len - usize::arbitrary(&mut random) % len * (word.len() % 2);
            text.splice(place..place, word.clone());
        }
        let (mut found, mut block, mut from) = (vec![], HitBlock::EMPTY, 0);
        while let hits @ Hits { mask: 1.., .. } = set.find(&text, from).at_or_after(from) {
            found.push(hits.first());
            from = hits.first() + 1;
        }
        let mut starts = (0..text.len()).filter(|&at| words.iter().any(|word| text[at..].starts_with(word)));
        assert!(starts.all(|start| found.contains(&start)) && found.len() <= 5 + text.len() / 16, "{level:?} {len}");
        if set.fill(&text, 0, &mut block) {
            let end = block.end;
            let filled: Vec<usize> = std::iter::from_fn(|| block.take()).flat_map(places).collect();
            assert_eq!(filled, found[..found.partition_point(|&hit| hit < end)], "{level:?} {len}");
        }
    }
}

#[test]
fn a_kernel_reports_all_hits_of_a_vector_however_the_text_ends() {
    for &level in Level::available() {
        let fingerprint = || Fingerprint::new(&[0], &[[ByteSet::of(b'q'); MAX_PROBES]], 256, level);
        let set = |screen: Option<Fingerprint>| {
            let tier = Tier::new(1, 0, 0);
            let mut set = HashedSet::new(vec![tier], 0, level);
            set.insert(tier, b'q'.into(), |offset| (offset == 0).then(|| std::iter::once(b'q')));
            set.screen = screen.map(Box::new);
            set
        };
        let (alone, plain, screened) = (fingerprint(), set(None), set(Some(fingerprint())));
        for (quiet, busy) in (0..1000).flat_map(|quiet| [(quiet, 20), (quiet, WIDTH + 20)]) {
            let text = [vec![b'.'; quiet], vec![b'q'; busy]].concat();
            let kernels: [&dyn Fn(usize) -> Hits; 3] =
                [&|at| alone.find(&text, at), &|at| plain.find(&text, at), &|at| screened.find(&text, at)];
            for (kernel, find) in kernels.into_iter().enumerate() {
                let vectors = std::iter::successors(Some(find(0)), |last| Some(find(last.base + WIDTH)));
                let found = vectors.take_while(|hits| hits.mask != 0).flat_map(places);
                assert!(found.eq(quiet..text.len()), "{level:?}, kernel {kernel}, {quiet} + {busy} bytes");
            }
        }
    }
}

#[test]
fn lanes_mark_what_one_stream_marks() {
    for (level, mut random, len) in cases().filter(|case| case.2 % 16 == 0) {
        let (entries, count) = (20 + 2 * len, [ROWS, 3][len / 16 % 2]);
        let next: Vec<u32> = (0..entries).map(|_| u32::arbitrary(&mut random) % (entries as u32 - 4)).collect();
        let table =
            LaneTable::new(std::array::from_fn(|byte| byte as u8 % 4), None::<fn(u32) -> u8>, next.clone(), level);
        let (text, mut rows) = (bytes(&mut random, ROWS * ROW_LEN, BYTES), Rows::new());
        for (row, piece) in text.chunks(ROW_LEN).enumerate() {
            table.classify(piece, ROW_LEN, &mut rows.classes[row]);
            rows.states[row] = row as u32 % 16;
        }
        table.run(&mut rows, count);
        for (row, piece) in text.chunks(ROW_LEN).enumerate().take(count) {
            let mut state = row % 16;
            for (column, byte) in piece.iter().enumerate().rev() {
                state = next[state + usize::from(byte % 4)] as usize;
                assert_eq!(rows.marks[row][column / WIDTH] >> (column % WIDTH) & 1, state as u64 % 2, "{level:?}");
            }
        }
    }
}
