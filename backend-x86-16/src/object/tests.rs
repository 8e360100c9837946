//! Objects made by hand, for the records that few assemblers write; and damaged ones, which must not panic.

use proptest::prelude::*;

use super::record::*;
use super::*;
use crate::{Error, Options};

/// A module with the names `CODE` and `DATA`, these records, and no checksums.
fn module(records: &[(u8, &[u8])]) -> Vec<u8> {
    let head: [(u8, &[u8]); 2] = [(THEADR, b"\x01m"), (LNAMES, b"\x04CODE\x04DATA\x06DGROUP")];
    let record =
        |&(kind, body): &(u8, &[u8])| [&[kind], &(body.len() as u16 + 1).to_le_bytes()[..], body, &[0]].concat();
    head.iter().chain(records).flat_map(record).collect()
}

fn link(modules: &[Vec<u8>]) -> Result<Vec<u8>, Error> {
    let objects = modules.iter().filter_map(|bytes| ObjectFile::parse("m.obj", bytes).ok()).collect();
    let exe = crate::link(&Options { objects, ..Options::default() })?.bytes().to_vec();
    Ok(exe[16 * usize::from(u16::from_le_bytes([exe[8], exe[9]]))..].to_vec())
}

const CODE_SEGMENT: (u8, &[u8]) = (SEGDEF, &[0x28, 16, 0, 1, 1, 0]);
const START: (u8, &[u8]) = (MODEND, &[0xC1, 0x50, 1, 0, 0]);
const END: (u8, &[u8]) = (MODEND, &[0]);

/// Repeated data with a fix-up by threads, a local symbol, a communal, and 32-bit records.
fn rich_module() -> Vec<u8> {
    module(&[
        CODE_SEGMENT,
        (SEGDEF | 1, &[0x68, 6, 0, 0, 0, 2, 2, 0]),
        (GRPDEF, &[3, 0xFF, 2]),
        (LPUBDEF | 1, b"\x01\x02\x01x\x04\0\0\0\0"),
        (LEXTDEF, b"\x01x\0"),
        (COMDEF, b"\x01c\0\x62\x08"),
        // Frame thread 1 is the group, and target thread 2 is `x`.
        (FIXUPP, &[0x45, 1, 0x0A, 1]),
        // 2 dup (2 dup (7), dw 0100h + x)
        (LIDATA, &[1, 0, 0, 2, 0, 2, 0, 2, 0, 0, 0, 1, 7, 1, 0, 0, 0, 2, 0, 1]),
        (FIXUPP, &[0xC4, 15, 0x9E]),
        (LEDATA | 1, &[1, 8, 0, 0, 0, 0, 0, 0, 0]),
        (FIXUPP | 1, &[0xCC, 0, 0x52, 2, 1, 0, 0, 0]),
        (LEDATA, &[2, 0, 0, 9]),
        START,
    ])
}

#[test]
fn rare_records_link() {
    // Its own `x` does not clash with the other module's.
    let other = module(&[(LPUBDEF, b"\0\0\0\0\x01x\x63\0\0"), END]);
    assert_eq!(link(&[rich_module(), other]).unwrap(), [7, 7, 4, 1, 7, 7, 4, 1, 7, 0, 1, 0, 0, 0, 0, 0, 9]);
}

#[test]
fn common_segments_lie_on_each_other() {
    let common = (SEGDEF, &[0x38, 2, 0, 1, 1, 0][..]);
    let first = module(&[common, (LEDATA, &[1, 0, 0, 5]), START]);
    assert_eq!(link(&[first, module(&[common, (LEDATA, &[1, 1, 0, 6]), END])]).unwrap(), [5, 6]);
}

#[test]
fn a_short_jump_that_does_not_reach_is_refused() {
    let jump = |distance: u8| {
        let fixup = [0x80, 1, 0x50, 1, distance, 0];
        link(&[module(&[(SEGDEF, &[0x28, 0, 1, 1, 1, 0]), (LEDATA, &[1, 0, 0, 0xEB, 0]), (FIXUPP, &fixup), START])])
    };
    assert_eq!(jump(129).unwrap(), [0xEB, 127]);
    assert!(matches!(jump(130), Err(Error::FixupOverflow { offset: 1, .. })));
}

#[test]
fn faults_are_named() {
    let cause = |records| ObjectFile::parse("m.obj", &module(records)).unwrap_err().cause;
    assert_eq!(cause(&[(LEDATA, &[1, 0, 0, 5])]), "there is no segment number 1");
    assert_eq!(cause(&[CODE_SEGMENT, (LEDATA, &[1, 16, 0, 5])]), "data lies beyond the end of the segment `CODE`");
    assert_eq!(cause(&[CODE_SEGMENT]), "the file ends before the module does");
    assert_eq!(cause(&[(0xC2, &[])]), "records of type C2h are not supported");
    let bomb: &[u8] = &[1, 0, 0, 255, 255, 1, 0, 255, 255, 0, 0, 1, 7];
    assert_eq!(cause(&[CODE_SEGMENT, (LIDATA, bomb)]), "it expands to far more data than DOS could load");
}

#[test]
fn what_is_written_reads_back() {
    let mut segment = Segment::new(SegmentKind::new("A", "CODE", 16, Combine::Public), 5000);
    segment.data = (0..4000).map(|index| index as u8).collect();
    let address = Address { frame: Anchor::Group(0), target: Anchor::External(199), offset: 3 };
    segment.fixups =
        (0..570).map(|index| Fixup { at: 7 * index, field: Field::Pointer, is_relative: false, address }).collect();
    let own = Address::of(Anchor::Segment(0), 9);
    let object = Object {
        name: "a.obj".into(),
        segments: vec![segment],
        groups: vec![Group { name: DATA_GROUP.into(), segments: vec![0] }],
        externals: (0..200)
            .map(|index| External { name: format!("x{index}"), is_local: false, communal: None })
            .collect(),
        publics: vec![Public { name: "p".into(), is_local: false, address: own }],
        start: Some(own),
    };
    assert_eq!(*ObjectFile::parse("a.obj", &object.to_omf()).unwrap().objects, [object]);
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(5000))]

    #[test]
    fn a_damaged_object_is_refused_or_linked(damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4)) {
        let mut bytes = rich_module();
        damage.into_iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = byte);
        match ObjectFile::parse("m.obj", &bytes) {
            Ok(_) => prop_assert!(link(&[bytes]).map_or(true, |image| image.len() <= 640 * 1024)),
            Err(error) => prop_assert!(error.offset <= bytes.len()),
        }
    }
}
