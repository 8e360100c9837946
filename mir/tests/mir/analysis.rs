//! The analyses against their definitions.

use cabc_mir::analysis::{CallGraph, Cfg, Dominators, Frequencies, Loops};
use cabc_mir::parse;
use proptest::prelude::*;

use crate::graphs::{Graph, block, graph, reach, skeleton};

fn dominates(graph: &Graph, dominator: usize, node: usize) -> bool {
    reach(graph, 0, None)[node] && !reach(graph, 0, Some(dominator))[node]
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(1000))]

    #[test]
    fn dominators_are_the_blocks_on_every_path(graph in graph()) {
        let cfg = Cfg::new(&skeleton(&graph));
        let dominators = Dominators::new(&cfg);
        for node in 0..graph.len() {
            prop_assert_eq!(cfg.is_reachable(block(node)), reach(&graph, 0, None)[node]);
            for other in 0..graph.len() {
                let expected = dominates(&graph, other, node);
                prop_assert_eq!(dominators.dominates(block(other), block(node)), expected);
                prop_assert!(!expected || cfg.rank(block(other)) <= cfg.rank(block(node)));
            }
        }
    }

    #[test]
    fn loops_hold_what_reaches_a_latch_without_passing_the_header(graph in graph()) {
        let cfg = Cfg::new(&skeleton(&graph));
        let loops = Loops::new(&cfg, &Dominators::new(&cfg));
        let nodes = 0..graph.len();
        let mut depths = vec![0; graph.len()];
        for header in nodes.clone() {
            let is_latch = |&node: &usize| graph[node].contains(&header) && dominates(&graph, header, node);
            let latches: Vec<usize> = nodes.clone().filter(is_latch).collect();
            let found = loops.inner_to_outer().find(|&id| loops[id].header == block(header));
            prop_assert_eq!(found.is_some(), !latches.is_empty());
            let Some(id) = found else { continue };
            prop_assert_eq!(loops[id].blocks[0], block(header));
            for node in nodes.clone().filter(|&node| cfg.is_reachable(block(node))) {
                let inside = node == header || latches.iter().any(|&latch| reach(&graph, node, Some(header))[latch]);
                prop_assert_eq!(loops.contains(id, block(node)), inside);
                prop_assert_eq!(loops[id].blocks.contains(&block(node)), inside);
                depths[node] += u32::from(inside);
            }
        }
        prop_assert_eq!(nodes.map(|node| loops.depth(block(node))).collect::<Vec<_>>(), depths);
    }

    #[test]
    fn frequencies_are_finite_and_positive(graph in graph()) {
        let function = skeleton(&graph);
        let cfg = Cfg::new(&function);
        let frequencies = Frequencies::new(&function, &cfg, &Loops::new(&cfg, &Dominators::new(&cfg)));
        prop_assert_eq!(frequencies.block(block(0)), 1.0);
        for &reachable in cfg.reverse_postorder() {
            prop_assert!(frequencies.block(reachable).is_finite() && frequencies.block(reachable) > 0.0);
        }
    }
}

#[test]
fn the_call_graph_puts_callees_first_and_sees_indirect_calls() {
    let module = parse(
        "func @main() {\n call @even()\n call_indirect @leaf()\n return\n}
         func @even() {\n call @odd()\n return\n}
         func @odd() {\n call @even()\n call @leaf()\n return\n}
         func @leaf() {\n return\n}",
    )
    .unwrap();
    let [main, even, odd, leaf] = ["main", "even", "odd", "leaf"].map(|name| module.find_function(name).unwrap());
    let calls = CallGraph::new(&module);
    assert_eq!(calls.bottom_up().iter().map(Vec::len).collect::<Vec<_>>(), [1, 2, 1]);
    assert_eq!((calls.bottom_up()[0][0], calls.bottom_up()[2][0]), (leaf, main));
    assert_eq!([main, even, odd, leaf].map(|id| calls.is_recursive(id)), [false, true, true, false]);
    assert!(calls.is_handle_taken(leaf) && calls.callers(leaf).any(|caller| caller == main));
}
