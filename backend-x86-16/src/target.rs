//! The machines and systems that code can be made for.

use std::fmt;
use std::str::FromStr;

use target_lexicon::{CDataModel, PointerWidth, Triple, Vendor};

/// The oldest processor that must be able to run the code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cpu {
    /// The 8086 and 8088.
    #[default]
    I8086,
    /// The 80186, and the NEC V20 and V30.
    I186,
    /// The 80286 in real mode.
    I286,
}

/// What the program runs on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum System {
    /// MS-DOS 3.0 or later.
    #[default]
    MsDos,
    /// Nothing: a boot sector or a ROM.
    None,
}

const CPUS: [(&str, Cpu); 3] = [("i8086", Cpu::I8086), ("i186", Cpu::I186), ("i286", Cpu::I286)];
const SYSTEMS: [(&str, System); 2] = [("msdos", System::MsDos), ("none", System::None)];

/// A target triple, such as `i8086-pc-msdos`, which is the default.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Target {
    /// The processor.
    pub cpu: Cpu,
    /// The maker, which changes nothing in the code.
    pub vendor: Vendor,
    /// The operating system.
    pub system: System,
}

impl Target {
    /// The width of a near address.
    pub fn pointer_width(&self) -> PointerWidth {
        PointerWidth::U16
    }

    /// The sizes that C code linked with the program has: 16-bit integers and 32-bit far pointers.
    pub fn data_model(&self) -> CDataModel {
        CDataModel::LP32
    }
}

impl Default for Target {
    fn default() -> Self {
        Target { cpu: Cpu::I8086, vendor: Vendor::Pc, system: System::MsDos }
    }
}

/// Why a triple is not a target.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TargetError {
    /// It names a machine that exists, but that this back end does not serve.
    #[error("`{0}` is not a 16-bit x86 target; try `i8086-pc-msdos`")]
    Foreign(String),
    /// It names nothing known.
    #[error("unknown target `{0}`; a target is CPU-VENDOR-SYSTEM, such as i186-pc-msdos, with CPU {cpus} and SYSTEM {systems}", cpus = names(&CPUS), systems = names(&SYSTEMS))]
    Unknown(String),
}

fn names<T>(table: &[(&str, T)]) -> String {
    table.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(" or ")
}

fn named<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

fn name_of<T: PartialEq>(table: &[(&'static str, T)], value: T) -> &'static str {
    table.iter().find(|entry| entry.1 == value).map_or("unknown", |entry| entry.0)
}

impl FromStr for Target {
    type Err = TargetError;

    fn from_str(triple: &str) -> Result<Self, TargetError> {
        let parse = || {
            let [cpu, vendor, system] = triple.split('-').collect::<Vec<_>>()[..] else { return None };
            Some(Target { cpu: named(&CPUS, cpu)?, vendor: vendor.parse().ok()?, system: named(&SYSTEMS, system)? })
        };
        parse().ok_or_else(|| match Triple::from_str(triple) {
            Ok(_) => TargetError::Foreign(triple.to_owned()),
            Err(_) => TargetError::Unknown(triple.to_owned()),
        })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}-{}-{}", name_of(&CPUS, self.cpu), self.vendor, name_of(&SYSTEMS, self.system))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn triples_parse_and_print() {
        assert_eq!("i8086-pc-msdos".parse(), Ok(Target::default()));
        assert_eq!("i286-unknown-msdos".parse::<Target>().unwrap().to_string(), "i286-unknown-msdos");
    }

    #[test]
    fn other_machines_are_told_from_nonsense() {
        assert!(matches!("x86_64-unknown-linux-gnu".parse::<Target>(), Err(TargetError::Foreign(_))));
        assert!(matches!("z80".parse::<Target>(), Err(TargetError::Unknown(_))));
    }
}
