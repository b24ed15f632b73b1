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

    /// `main`, and then the functions that it takes one more call each time to reach.
    pub(super) fn levels(&self) -> impl Iterator<Item = Vec<&'t str>> {
        let mut seen = FxHashSet::from_iter(["main"]);
        let next = move |level: &Vec<&'t str>| {
            let callees = level.iter().filter_map(|caller| self.callees.get(caller)).flatten();
            let level: Vec<_> = callees.copied().filter(|callee| seen.insert(callee)).collect();
            (!level.is_empty()).then_some(level)
        };
        std::iter::successors(Some(vec!["main"]), next)
    }
}
