//! The shapes that real programs have and that optimizers look for, with random parts and boundary variations.
//!
//! To add one, write a function in the fitting module and list it in [`IDIOMS`].

mod algebra;
mod arithmetic;
mod arrays;
mod bytes;
mod calls;
mod control;
mod files;
mod heap;
mod text;

use super::Feature::{self, *};
use super::Generator;
use crate::model::Block;

/// Gives nothing if what it needs is not in scope.
pub(super) type Idiom = fn(&mut Generator) -> Option<Block>;

/// Each idiom with the features that it needs.
const IDIOMS: &[(&[Feature], Idiom)] = &[
    (&[Arrays], arrays::fill),
    (&[Arrays], arrays::copy),
    (&[Arrays], arrays::reduce),
    (&[Arrays], arrays::scan),
    (&[Arrays], arrays::stride),
    (&[], arrays::sieve),
    (&[Arrays], arrays::reverse),
    (&[Arrays], arrays::insertion_sort),
    (&[Arrays], arrays::matrix),
    (&[Arrays], arrays::random_body),
    (&[Arrays, Cases], arrays::stack_machine),
    (&[Arrays], arrays::recurrence),
    (&[Huge], arrays::beyond_one_segment),
    (&[], algebra::related_terms),
    (&[Shifts], algebra::related_terms),
    (&[Division], arithmetic::by_constants),
    (&[Division], arithmetic::digits),
    (&[Shifts], arithmetic::bit_loop),
    (&[], arithmetic::many_live_values),
    (&[], arithmetic::guarded_ranges),
    (&[], arithmetic::formulas),
    (&[Reals], arithmetic::formulas),
    (&[WideIntegers], arithmetic::formulas),
    (&[Reals], arithmetic::many_live_values),
    (&[Reals], arithmetic::deep_real_expression),
    (&[], arithmetic::random_numbers),
    (&[], control::induction_variables),
    (&[], control::search_with_exit),
    (&[], control::disturbed_loop),
    (&[], control::open_count),
    (&[], control::flags),
    (&[Cases], control::interpreter),
    (&[LongJumps], control::long_jump),
    (&[LongLoops], control::full_range_loop),
    (&[WideIntegers], control::wide_counter),
    (&[Routines], calls::constant_arguments),
    (&[Routines], calls::aliased_arguments),
    (&[Routines], calls::callee_changes_global),
    (&[Routines], calls::twins),
    (&[Routines], calls::aliased_integers),
    (&[TurboExtensions], calls::aliased_integers),
    (&[NonLocalGotos], calls::jump_past_stores),
    (&[Routines, Arrays], calls::array_kernel),
    (&[Recursion], calls::tail_recursion),
    (&[Recursion], calls::tree_recursion),
    (&[Recursion], calls::mutual_recursion),
    (&[Nesting], calls::nested_exit),
    (&[Pointers], heap::list),
    (&[Pointers, Variants], heap::short_cells),
    (&[Pointers, Recursion], heap::tree),
    (&[Pointers, Variants], heap::punned_links),
    (&[Strings], text::appends),
    (&[Strings], text::slices),
    (&[Strings], text::elements),
    (&[RawBytes], bytes::fill),
    (&[RawBytes], bytes::slide),
    (&[RawBytes], bytes::transfer),
    (&[RawBytes], bytes::second_name),
    (&[RawBytes], bytes::kept_address),
    (&[Input], files::read_input),
    (&[Files], files::text_round_trip),
    (&[TypedFiles], files::random_access),
    (&[IoErrors], files::failures),
];

impl Generator {
    /// Some of the idioms that the features allow. One that needs a rare feature is always among them.
    pub(super) fn choose_idioms(&mut self) -> Vec<Idiom> {
        let mut chosen = Vec::new();
        for (needs, idiom) in IDIOMS {
            if needs.iter().all(|&feature| self.has(feature)) {
                let is_rare = needs.iter().any(|feature| feature.is_rare());
                chosen.extend(std::iter::repeat_n(idiom, if is_rare { 4 } else { self.below(2) }));
            }
        }
        chosen
    }

    pub(super) fn idiom(&mut self) -> Option<Block> {
        let idiom = (!self.idioms.is_empty()).then(|| self.pick(&self.idioms.clone()))?;
        self.cost = self.cost.saturating_add(40 * (self.scope.repeats + 1));
        idiom(self)
    }

    /// Ends the program with `halt` or a run-time error.
    pub(super) fn fatal_error(&mut self) -> Block {
        control::fatal_error(self)
    }
}
