//! Checksummed records, of which journals and checkpoints are made.
//!
//! A record is nine little-endian u32 (magic, kind, sweep, unit, index, the payload's length in two
//! halves, the payload's CRC-32, and the CRC-32 of those eight) and then the payload.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};

const MAGIC: [u8; 4] = *b"\xc0CFJ";
const HEADER: usize = 36;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Entries of the result. `index` counts a unit's pieces from 0.
    Piece,
    /// For these three, `index` is the number of pieces before them.
    Done,
    Failed,
    Checkpoint,
    /// Bytes for the units that need this one. It is numbered among the pieces.
    HandOver,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Header {
    pub kind: Kind,
    /// A checksum of the sweep's settings.
    pub sweep: u32,
    pub unit: u32,
    pub index: u32,
}

/// Writes a record, and returns its size.
pub fn write(out: &mut impl Write, header: Header, payload: &[u8]) -> io::Result<u64> {
    let (
        Header {
            kind,
            sweep,
            unit,
            index,
        },
        len,
    ) = (header, payload.len() as u64);
    let words = [
        u32::from_le_bytes(MAGIC),
        kind as u32,
        sweep,
        unit,
        index,
        len as u32,
        (len >> 32) as u32,
        crc32fast::hash(payload),
    ];
    let mut bytes = words.map(u32::to_le_bytes).concat();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    out.write_all(&bytes)?;
    out.write_all(payload)?;
    Ok(HEADER as u64 + len)
}

/// Reads the record that starts here and lies within `room` bytes, if it is intact.
pub fn read(input: &mut impl Read, room: u64, payload: &mut Vec<u8>) -> io::Result<Option<Header>> {
    let mut bytes = [0; HEADER];
    if room < HEADER as u64 {
        return Ok(None);
    }
    input.read_exact(&mut bytes)?;
    let word = |index: usize| u32::from_le_bytes(bytes.as_chunks().0[index]);
    let len = u64::from(word(5)) | u64::from(word(6)) << 32;
    let kind = [
        Kind::Piece,
        Kind::Done,
        Kind::Failed,
        Kind::Checkpoint,
        Kind::HandOver,
    ]
    .get(word(1) as usize);
    let is_sound = bytes.starts_with(&MAGIC)
        && word(8) == crc32fast::hash(&bytes[..32])
        && len <= room - HEADER as u64;
    let Some(&kind) = kind.filter(|_| is_sound) else {
        return Ok(None);
    };
    payload.resize(len as usize, 0);
    input.read_exact(payload)?;
    Ok((crc32fast::hash(payload) == word(7)).then_some(Header {
        kind,
        sweep: word(2),
        unit: word(3),
        index: word(4),
    }))
}

pub struct Scan {
    /// The end of the last intact record.
    pub end: u64,
    /// The bytes that belong to no intact record.
    pub damaged: u64,
}

/// Hands each intact record to `visit` with its offset. After damage it looks for the next one.
pub fn scan(
    input: impl Read + Seek,
    mut visit: impl FnMut(u64, Header, &[u8]),
) -> io::Result<Scan> {
    let mut input = BufReader::with_capacity(1 << 16, input);
    let size = input.seek(SeekFrom::End(0))?;
    let (mut at, mut scan, mut payload) = (
        input.seek(SeekFrom::Start(0))?,
        Scan {
            end: 0,
            damaged: size,
        },
        Vec::new(),
    );
    while at < size {
        if let Some(header) = read(&mut input, size - at, &mut payload)? {
            visit(at, header, &payload);
            at += (HEADER + payload.len()) as u64;
            scan = Scan {
                end: at,
                damaged: scan.damaged - (HEADER + payload.len()) as u64,
            };
        } else {
            let overshoot = input.stream_position()? as i64 - (at + 1) as i64;
            input.seek_relative(-overshoot)?;
            at += input.skip_until(MAGIC[0])?.max(1) as u64;
            input.seek_relative(-1)?;
        }
    }
    Ok(scan)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn found(bytes: &[u8]) -> Vec<(u32, Vec<u8>)> {
        let mut found = Vec::new();
        scan(io::Cursor::new(bytes), |_, header, payload| {
            found.push((header.unit, payload.to_vec()))
        })
        .unwrap();
        found
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 2000, ..Default::default() })]

        #[test]
        fn noise_holds_no_records(noise in prop::collection::vec(prop_oneof![Just(MAGIC[0]), any::<u8>()], 0..400)) {
            prop_assert!(found(&noise).is_empty());
        }

        #[test]
        fn exactly_the_undamaged_records_are_found(
            payloads in prop::collection::vec(prop::collection::vec(any::<u8>(), 0..90), 1..8),
            flips in prop::collection::vec((0..900_usize, 1..=255_u8), 0..3),
            kept in 0..1200_usize,
        ) {
            let (mut bytes, mut spans) = (Vec::new(), Vec::new());
            for (unit, payload) in (0..).zip(&payloads) {
                let start = bytes.len();
                write(&mut bytes, Header { kind: Kind::Piece, sweep: 7, unit, index: 0 }, payload).unwrap();
                spans.push(start..bytes.len());
            }
            let mut damaged = bytes.clone();
            flips.iter().filter(|flip| flip.0 < bytes.len()).for_each(|&(at, bits)| damaged[at] ^= bits);
            damaged.truncate(kept);
            let intact = (0..).zip(payloads).zip(spans).filter(|(_, span)| damaged.get(span.clone()) == bytes.get(span.clone()));
            prop_assert_eq!(found(&damaged), intact.map(|record| record.0).collect::<Vec<_>>());
        }
    }
}
