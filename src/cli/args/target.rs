//! The options that say what the program will run on.

use cabc::Options;
use cabc::backend::{Cpu, Format, Fpu, System, Target, TargetError, Tuning};
use cabc::sim::{Bus, Config, CpuModel};
use clap::{Args, ValueEnum};

use crate::cli::Failure;

const BOOT_SECTOR: (u16, u16) = (0, 0x7C00);

#[derive(Args)]
#[command(next_help_heading = "Target")]
pub struct TargetArgs {
    /// i8086, i186 or i286; then -pc-msdos, which may be left out, or -unknown-none for no operating system
    #[arg(long, value_name = "TRIPLE", default_value_t, value_parser = triple)]
    target: Target,
    /// The bus that the code should be fastest on [default: 8088, or 8086 for the i286]
    #[arg(long, value_name = "CPU", value_enum)]
    tune: Option<TuneArg>,
    /// What does the arithmetic on reals
    #[arg(long, value_name = "FPU", value_enum, default_value = "8087")]
    fpu: FpuArg,
    /// The least size of the stack [default: 16384, or more for a large frame]
    #[arg(long, value_name = "BYTES", value_parser = word)]
    stack: Option<u16>,
    /// Where a raw image runs: a number, or SEGMENT:OFFSET in hexadecimal [default: 0x7C00]
    #[arg(long, value_name = "ADDRESS", value_parser = address)]
    org: Option<(u16, u16)>,
    /// For a raw image in ROM: the segment of RAM for its data and stack, such as 0x50
    #[arg(long, value_name = "SEGMENT", value_parser = word)]
    ram: Option<u16>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum TuneArg {
    #[value(name = "8088")]
    I8088,
    #[value(name = "8086")]
    I8086,
}

#[derive(Clone, Copy, ValueEnum)]
enum FpuArg {
    /// The coprocessor, without which the program stops with a message
    #[value(name = "8087")]
    I8087,
    /// Software
    Soft,
    /// The coprocessor if there is one, and otherwise software, with the same results
    Auto,
}

/// A bare CPU stands for that CPU under DOS.
fn triple(text: &str) -> Result<Target, TargetError> {
    format!("{text}-pc-msdos").parse().or_else(|_| text.parse())
}

/// Decimal, or hexadecimal as `0x7C00` or `7C00h`.
fn number(text: &str) -> Option<u32> {
    let text = text.to_ascii_lowercase();
    match text.strip_prefix("0x").or(text.strip_suffix('h')) {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

fn word(text: &str) -> Result<u16, &'static str> {
    number(text)
        .and_then(|number| number.try_into().ok())
        .ok_or("expected a number up to 65535, such as 4096, or 0x1000 in hexadecimal")
}

/// `SSSS:OOOO`, in hexadecimal.
pub fn segmented(text: &str) -> Result<(u16, u16), &'static str> {
    let part = |digits: &str| u16::from_str_radix(digits.trim_start_matches("0x"), 16).ok();
    let parts = text.split_once(':').and_then(|(segment, offset)| part(segment).zip(part(offset)));
    parts.ok_or("expected SEGMENT:OFFSET in hexadecimal, such as 1A2B:03C4")
}

fn address(text: &str) -> Result<(u16, u16), &'static str> {
    match number(text) {
        _ if text.contains(':') => segmented(text),
        Some(linear @ ..0x1_0000) => Ok((0, linear as u16)),
        Some(linear @ ..0x10_0000) => Ok(((linear / 16) as u16, (linear % 16) as u16)),
        _ => Err("expected an address below 1 MB, such as 0x7C00 or F000:E000"),
    }
}

impl TargetArgs {
    fn has_wide_bus(&self) -> bool {
        self.tune.map_or(self.target.cpu == Cpu::I286, |tune| tune == TuneArg::I8086)
    }

    pub fn apply(&self, options: &mut Options) -> Result<(), Failure> {
        let is_freestanding = self.target.system == System::None;
        if !is_freestanding && (self.org.is_some() || self.ram.is_some()) {
            return Err(Failure::Usage("--org and --ram need --target i8086-unknown-none".into()));
        }
        options.set_target(self.target.clone());
        options.stack_bytes = self.stack;
        let backend = &mut options.backend;
        backend.tuning = if self.has_wide_bus() { Tuning::I8086 } else { Tuning::I8088 };
        backend.fpu = match self.fpu {
            FpuArg::I8087 => Fpu::I8087,
            FpuArg::Soft => Fpu::Soft,
            FpuArg::Auto => Fpu::Auto,
        };
        backend.format = if is_freestanding { Format::Bin } else { Format::Exe };
        (backend.origin, backend.ram_segment) = (self.org.unwrap_or(BOOT_SECTOR), self.ram);
        Ok(())
    }

    /// Makes the simulator the machine that the code is for.
    pub fn configure(&self, config: &mut Config) {
        config.cpu = match self.target.cpu {
            Cpu::I8086 => CpuModel::I8086,
            Cpu::I186 => CpuModel::I80186,
            _ => CpuModel::I80286,
        };
        config.bus = if self.has_wide_bus() { Bus::I8086 } else { Bus::I8088 };
    }
}
