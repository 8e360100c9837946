//! The transcendental functions, summed as series in 113 bits so that every host gives the same result.
//!
//! Arguments are within the 8087's narrow ranges, where the series converge quickly.

use rustc_apfloat::Float;
use rustc_apfloat::ieee::Quad;

/// Terms this many bits below the sum no longer matter to a 64-bit result.
const WORKING_BITS: i32 = 90;

fn ln_2() -> Quad {
    Quad::from_bits(0x3FFE_62E4_2FEF_A39E_F357_93C7_6730_07E6)
}

pub(super) fn integer(value: i32) -> Quad {
    Quad::from_i128(value.into()).value
}

/// Sums `first`, and then each term times `factor` times the fraction that `ratio` gives for its position.
fn series(first: Quad, factor: Quad, ratio: impl Fn(i32) -> (i32, i32)) -> Quad {
    let (mut sum, mut term, mut position) = (first, first, 0);
    while term.is_finite_non_zero() && term.ilogb() > first.ilogb() - WORKING_BITS {
        position += 1;
        let (numerator, denominator) = ratio(position);
        term = (((term * factor).value * integer(numerator)).value / integer(denominator)).value;
        sum += term;
    }
    sum
}

/// 2^x - 1.
pub(super) fn exp2_minus_1(x: Quad) -> Quad {
    let y = (x * ln_2()).value;
    series(y, y, |n| (1, n + 1))
}

/// log2(1 + x), for a small x.
pub(super) fn log2_of_1_plus(x: Quad) -> Quad {
    let z = (x / (x + integer(2)).value).value;
    let artanh = series(z, (z * z).value, |n| (2 * n - 1, 2 * n + 1));
    (artanh.scalbn(1) / ln_2()).value
}

/// log2(x), for a finite x above zero.
pub(super) fn log2(x: Quad) -> Quad {
    // Leaves a fraction from 2/3 to 4/3, so that nothing cancels near x = 1.
    let exponent = (x * integer(3)).value.ilogb() - 1;
    (integer(exponent) + log2_of_1_plus((x.scalbn(-exponent) - integer(1)).value)).value
}

pub(super) fn tan(x: Quad) -> Quad {
    let factor = -(x * x).value;
    let sine = series(x, factor, |n| (1, 2 * n * (2 * n + 1)));
    let cosine = series(integer(1), factor, |n| (1, 2 * n * (2 * n - 1)));
    (sine / cosine).value
}

/// arctan(x) for x from 0 to 1, by Euler's series, which gains a bit or more with each term.
pub(super) fn arctan(x: Quad) -> Quad {
    let first = (x / x.mul_add(x, integer(1)).value).value;
    series(first, (first * x).value, |n| (2 * n, 2 * n + 1))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::real::{Precision, Real, Rounding};
    use super::*;

    fn close(function: fn(Quad) -> Quad, x: f64, expected: f64) -> bool {
        let rounding = Rounding { precision: Precision::Double, direction: rustc_apfloat::Round::NearestTiesToEven };
        let result = rounding.round(function(Real::from_double(x).quad())).value;
        let result = f64::from_bits(result.to_double_bits(rounding.direction).value as u64);
        (result - expected).abs() <= 4.0 * f64::EPSILON * expected.abs()
    }

    proptest! {
        #[test]
        fn functions_agree_with_the_host(x in 0.0..1.0f64, scale in -60..60) {
            let (half, large) = (x / 2.0, (x + 0.5) * 2f64.powi(scale));
            prop_assert!(close(exp2_minus_1, half, (half * std::f64::consts::LN_2).exp_m1()));
            prop_assert!(close(log2, large, large.log2()));
            prop_assert!(close(tan, x * 0.78, (x * 0.78).tan()));
            prop_assert!(close(arctan, x, x.atan()));
        }
    }

    #[test]
    fn the_series_are_right_beyond_64_bits() {
        let pi = Quad::from_bits(0x4000_921F_B544_42D1_8469_898C_C517_01B8);
        assert!((arctan(integer(1)).scalbn(2) - pi).value.ilogb() < -80);
        assert!((exp2_minus_1(integer(1)) - integer(1)).value.ilogb() < -80);
    }
}
