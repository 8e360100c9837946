//! Splits an OMF file into records, and a record into its fields.

/// The cause of a failure.
pub(super) type Parsed<T> = Result<T, String>;

/// What is left to read of one record.
pub(super) struct Fields<'a> {
    pub(super) kind: u8,
    body: &'a [u8],
    read: usize,
}

impl<'a> Fields<'a> {
    /// The record at the start of `bytes`, and its whole length.
    pub(super) fn of_record(bytes: &'a [u8]) -> Parsed<(Self, usize)> {
        let &[kind, low, high, ..] = bytes else { return Err("the file ends before the module does".into()) };
        let length = 3 + usize::from(u16::from_le_bytes([low, high]));
        let record = bytes.get(..length).ok_or("the file ends inside a record")?;
        let (&checksum, body) = record[3..].split_last().ok_or("a record is empty")?;
        // Many tools leave the checksum 0.
        if checksum != 0 && record.iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte)) != 0 {
            return Err("its checksum is wrong".into());
        }
        Ok((Fields { kind, body, read: 0 }, length))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.read == self.body.len()
    }

    pub(super) fn position(&self) -> usize {
        self.read
    }

    pub(super) fn bytes(&mut self, count: usize) -> Parsed<&'a [u8]> {
        let bytes = self.body[self.read..].get(..count).ok_or("a record ends too soon")?;
        self.read += count;
        Ok(bytes)
    }

    pub(super) fn rest(&mut self) -> &'a [u8] {
        &self.body[std::mem::replace(&mut self.read, self.body.len())..]
    }

    pub(super) fn byte(&mut self) -> Parsed<u8> {
        Ok(self.bytes(1)?[0])
    }

    pub(super) fn word(&mut self) -> Parsed<u16> {
        Ok(self.number(2)? as u16)
    }

    fn number(&mut self, bytes: usize) -> Parsed<u32> {
        Ok(self.bytes(bytes)?.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    /// A number of 16 bits, or of 32 in a record of an odd type.
    pub(super) fn offset(&mut self) -> Parsed<u32> {
        self.number(if self.kind & 1 == 1 { 4 } else { 2 })
    }

    /// An index counted from 1, or 0 for none.
    pub(super) fn index(&mut self) -> Parsed<usize> {
        let first = usize::from(self.byte()?);
        Ok(if first < 0x80 { first } else { (first & 0x7F) << 8 | usize::from(self.byte()?) })
    }

    pub(super) fn name(&mut self) -> Parsed<String> {
        let length = self.byte()?;
        Ok(String::from_utf8_lossy(self.bytes(length.into())?).replace(char::is_control, "?"))
    }

    /// The size of a communal variable.
    pub(super) fn length(&mut self) -> Parsed<u32> {
        match self.byte()? {
            short @ ..=0x80 => Ok(short.into()),
            0x81 => self.number(2),
            0x84 => self.number(3),
            0x88 => self.number(4),
            _ => Err("a communal variable has a malformed size".into()),
        }
    }
}
