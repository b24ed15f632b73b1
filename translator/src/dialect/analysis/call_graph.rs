//! Which function calls which. glslang takes cubic time over this graph, so its size is bounded first.

use rustc_hash::{FxHashMap, FxHashSet};

/// Functions go by name, so overloads are one node.
#[derive(Default)]
pub(super) struct CallGraph<'t> {
    callees: FxHashMap<&'t str, Vec<&'t str>>,
    /// The function being walked, and what it has called so far.
    caller: Option<(&'t str, FxHashSet<&'t str>)>,
    edges: usize,
}

impl<'t> CallGraph<'t> {
    pub(super) fn enter(&mut self, function: &'t str) {
        self.caller = Some((function, FxHashSet::default()));
    }

    /// Notes a call, and gives the number of edges so far.
    pub(super) fn add(&mut self, callee: &'t str) -> usize {
        let (caller, called) = self.caller.get_or_insert_default();
        if called.insert(callee) {
            self.callees.entry(caller).or_default().push(callee);
            self.edges += 1;
        }
        self.edges
    }

    /// How many calls it takes to reach the function that is furthest from `main`.
    pub(super) fn depth(&self) -> usize {
        let mut seen = FxHashSet::from_iter(["main"]);
        let next = |level: &Vec<&'t str>| {
            let callees = level.iter().filter_map(|caller| self.callees.get(caller)).flatten();
            let level: Vec<_> = callees.copied().filter(|callee| seen.insert(callee)).collect();
            (!level.is_empty()).then_some(level)
        };
        std::iter::successors(Some(vec!["main"]), next).count() - 1
    }
}
