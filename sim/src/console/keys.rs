//! From input bytes to the keystrokes of a US PC keyboard.

const ESCAPE: u8 = 0x1B;

/// The characters of the keys in the order of their scan codes, from 1 on, without and with Shift.
const PLAIN: &[u8] = b"\x1B1234567890-=\x08\tqwertyuiop[]\r\0asdfghjkl;'`\0\\zxcvbnm,./\0\0\0 ";
const SHIFTED: &[u8] = b"\0!@#$%^&*()_+\0\0QWERTYUIOP{}\0\0ASDFGHJKL:\"~\0|ZXCVBNM<>?";

/// What a terminal sends after Esc for the keys that have no character, and their scan codes.
const SEQUENCES: [(&[u8], u8); 14] = [
    (b"[A", 0x48),
    (b"[B", 0x50),
    (b"[C", 0x4D),
    (b"[D", 0x4B),
    (b"[H", 0x47),
    (b"[F", 0x4F),
    (b"[2~", 0x52),
    (b"[3~", 0x53),
    (b"[5~", 0x49),
    (b"[6~", 0x51),
    (b"OP", 0x3B),
    (b"OQ", 0x3C),
    (b"OR", 0x3D),
    (b"OS", 0x3E),
];

#[derive(Clone, Copy)]
pub(crate) struct Key {
    pub scan_code: u8,
    /// Zero for a key that has no character.
    pub character: u8,
}

impl Key {
    pub fn of(character: u8) -> Key {
        let find = |wanted: u8| [PLAIN, SHIFTED].iter().find_map(|keys| keys.iter().position(|&key| key == wanted));
        let position = match character {
            0 => None,
            // A control character without a key of its own is Ctrl with a letter.
            1..=26 => find(character).or(find(character - 1 + b'a')),
            _ => find(character),
        };
        Key { scan_code: position.map_or(0, |position| position as u8 + 1), character }
    }
}

/// The key that `bytes` start with, and how many of them it takes.
pub(super) fn first_key(bytes: &[u8]) -> Option<(Key, usize)> {
    Some(match bytes {
        [] => return None,
        [b'\r', b'\n', ..] => (Key::of(b'\r'), 2),
        [b'\n', ..] => (Key::of(b'\r'), 1),
        [ESCAPE, rest @ ..] => match SEQUENCES.iter().find(|(sequence, _)| rest.starts_with(sequence)) {
            Some(&(sequence, scan_code)) => (Key { scan_code, character: 0 }, 1 + sequence.len()),
            None => (Key::of(ESCAPE), 1),
        },
        [character, ..] => (Key::of(*character), 1),
    })
}
