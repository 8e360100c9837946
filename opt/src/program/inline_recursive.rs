//! Inlines a small, hot function into itself once, so that only every other level of the recursion makes a call.

use cabc_mir::analysis::CallGraph;
use cabc_mir::{Module, Op};

use super::budget::Budget;
use super::calls::{Calls, Heat};
use super::{size, splice};
use crate::context::Context;

/// In a larger function the call is a small part of the time, and two levels would not fit the registers.
const LARGEST_BODY: u32 = 70;
const BUDGET: Budget = Budget { bytes: 200, share: 0.002 };

pub(crate) fn run(module: &mut Module, context: &Context) -> bool {
    let (calls, heat) = (Calls::new(module), Heat::new(module, &CallGraph::new(module)));
    let mut offers = Vec::new();
    for (id, function) in &module.functions {
        let own: Vec<_> = calls.sites(id).iter().filter(|site| site.caller == id).collect();
        let is_possible = !own.is_empty() && own.iter().all(|site| splice::is_possible(function, site.block, function));
        if is_possible && size::frame(function) == 0 && size::of_function(function) <= LARGEST_BODY {
            let saved = own.iter().map(|&&site| heat.site(site)).sum::<f32>() * context.target.call as f32 / 2.0;
            offers.push((saved, size::of_function(function) * own.len() as u32, id));
        }
    }
    let chosen = BUDGET.spend(module, offers);
    for &id in &chosen {
        let body = module.functions[id].clone();
        context.done(body.position, format_args!("inlined `{}` into itself", body.name));
        splice::inline_calls(&mut module.functions[id], |inst| (body[inst].op == Op::Call(id)).then_some(&body));
    }
    !chosen.is_empty()
}
