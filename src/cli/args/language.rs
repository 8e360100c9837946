//! The options of the front end.

use std::path::PathBuf;

use cabc::frontend::{self, CodePage, Dialect, Encoding, IntSize, UnmatchedCase};
use clap::{Args, ValueEnum};

#[derive(Args)]
#[command(next_help_heading = "Language")]
pub struct LanguageArgs {
    /// The source language; a .bas file is full-basic unless this says otherwise
    #[arg(long, value_name = "NAME", value_enum, default_value_t)]
    dialect: DialectArg,
    /// The size of `integer`
    #[arg(long, value_name = "BITS", value_enum, default_value_t)]
    int_size: IntSizeArg,
    /// Define a name for `{$IFDEF}`
    #[arg(short = 'D', value_name = "NAME")]
    defines: Vec<String>,
    /// Look here too for units and include files
    #[arg(short = 'I', value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    include_dirs: Vec<PathBuf>,
    /// The encoding of the source files [default: detected for each]
    #[arg(long, value_enum, ignore_case = true)]
    encoding: Option<EncodingArg>,
    /// The DOS code page for the literals of Unicode sources [default: 437 if they all fit, else 932]
    #[arg(long, value_enum)]
    codepage: Option<CodePageArg>,
    /// What a `case` does when nothing matches and there is no `otherwise`
    #[arg(long, value_name = "ACTION", value_enum, default_value_t)]
    unmatched_case: UnmatchedCaseArg,
    /// Build in run-time checks
    #[arg(long, value_name = "CHECKS", value_enum, value_delimiter = ',')]
    check: Vec<Check>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum DialectArg {
    #[default]
    Cabezon,
    Iso,
    FullBasic,
    MinimalBasic,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum IntSizeArg {
    #[default]
    #[value(name = "16")]
    Bits16,
    #[value(name = "32")]
    Bits32,
}

#[derive(Clone, Copy, ValueEnum)]
enum EncodingArg {
    #[value(name = "utf-8", alias = "utf8")]
    Utf8,
    #[value(name = "utf-16le", alias = "utf-16")]
    Utf16Le,
    #[value(name = "utf-16be")]
    Utf16Be,
    #[value(aliases = ["shift_jis", "sjis", "cp932"])]
    ShiftJis,
    Cp437,
}

#[derive(Clone, Copy, ValueEnum)]
enum CodePageArg {
    #[value(name = "437", alias = "cp437")]
    Cp437,
    #[value(name = "932", alias = "cp932")]
    Cp932,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum UnmatchedCaseArg {
    #[default]
    Error,
    Ignore,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Check {
    Range,
    Stack,
    Nil,
}

impl LanguageArgs {
    pub fn apply(&self, options: &mut frontend::Options) {
        options.dialect = match self.dialect {
            DialectArg::Cabezon => Dialect::Cabezon,
            DialectArg::Iso => Dialect::Iso,
            DialectArg::FullBasic => Dialect::FullBasic,
            DialectArg::MinimalBasic => Dialect::MinimalBasic,
        };
        options.int_size = match self.int_size {
            IntSizeArg::Bits16 => IntSize::Bits16,
            IntSizeArg::Bits32 => IntSize::Bits32,
        };
        options.defines.clone_from(&self.defines);
        options.include_dirs.clone_from(&self.include_dirs);
        options.encoding = self.encoding.map(|encoding| match encoding {
            EncodingArg::Utf8 => Encoding::Utf8,
            EncodingArg::Utf16Le => Encoding::Utf16Le,
            EncodingArg::Utf16Be => Encoding::Utf16Be,
            EncodingArg::ShiftJis => Encoding::ShiftJis,
            EncodingArg::Cp437 => Encoding::Cp437,
        });
        options.codepage = self.codepage.map(|page| match page {
            CodePageArg::Cp437 => CodePage::Cp437,
            CodePageArg::Cp932 => CodePage::Cp932,
        });
        options.unmatched_case = match self.unmatched_case {
            UnmatchedCaseArg::Error => UnmatchedCase::Error,
            UnmatchedCaseArg::Ignore => UnmatchedCase::Ignore,
        };
        options.checks.range = self.check.contains(&Check::Range);
        options.checks.stack = self.check.contains(&Check::Stack);
        options.checks.nil = self.check.contains(&Check::Nil);
    }
}
