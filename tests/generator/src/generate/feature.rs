//! The parts of the language that a program may use. Each program gets a random subset ("swarm testing"),
//! because a program that uses few things uses each of them heavily.

use clap::ValueEnum;

/// A part of the language, or a kind of stress.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Feature {
    Arrays,
    Bytes,
    Cases,
    Chars,
    Division,
    Enumerations,
    Errors,
    Files,
    Formats,
    Gotos,
    Huge,
    Input,
    LongJumps,
    LongLoops,
    Nesting,
    NonLocalGotos,
    Pointers,
    RangeChecks,
    Reals,
    Records,
    Recursion,
    Routines,
    RoutineParameters,
    Sets,
    Shifts,
    Strings,
    Units,
    Variants,
    /// `shortint`, `word`, `longint`, casts, `shl`, `shr`, `lo`, `hi`.
    WideIntegers,
    /// `inc`, `dec`, `break`, `continue`, `exit`, `sizeof`, `case` ranges, typed constants, `@`.
    TurboExtensions,
    /// `fillchar`, `move`, `absolute`, casts of variables, `@` of a `var` parameter.
    RawBytes,
    TypedFiles,
    /// `{$I-}` and `ioresult`.
    IoErrors,
}

impl Feature {
    /// How many programs in a hundred have it. What is slow to compile or run is rare.
    fn percentage(self) -> u32 {
        use Feature::*;
        match self {
            LongLoops => 1,
            Files => 4,
            Errors | RangeChecks | LongJumps | TypedFiles | IoErrors => 8,
            Formats | Huge | Input | Units | RawBytes => 12,
            Reals | Strings | WideIntegers | TurboExtensions | Enumerations => 25,
            Chars | Gotos | NonLocalGotos | Pointers | RoutineParameters | Sets | Variants => 35,
            Bytes | Cases | Division | Nesting | Records | Recursion | Shifts => 50,
            Arrays | Routines => 70,
        }
    }

    pub(super) fn is_rare(self) -> bool {
        self.percentage() < 20
    }

    /// A random subset that leaves out `excluded`.
    pub(super) fn swarm(rng: &mut fastrand::Rng, excluded: &[Feature]) -> Vec<Feature> {
        let mut chosen = Feature::value_variants().to_vec();
        chosen.retain(|feature| rng.u32(..100) < feature.percentage() && !excluded.contains(feature));
        if chosen.contains(&Feature::RangeChecks) {
            // The model knows what `{$R+}` does to the original types only.
            chosen.retain(|feature| {
                !matches!(feature, Feature::WideIntegers | Feature::TurboExtensions | Feature::RawBytes)
            });
        }
        chosen
    }
}
