//! What is made from what, and the pass that marks all that matters.
//!
//! A function is traced once for each call, so one instruction has many nodes. It is kept if any is marked.

/// The number of an instruction, counted through all the functions of a module.
pub type Site = u32;

/// Of a node that no instruction makes.
pub const NOWHERE: Site = 0;

/// Marking that has not settled after this many rounds grants every [`Proviso`].
const MOST_ROUNDS: usize = 32;

/// How far back [`Graph::keep_finite`] looks.
const MOST_COPIES: usize = 12;

/// A scalar, an address, or the fact that execution gets somewhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Node(u32);

impl Node {
    /// Depends on nothing, and has no known value.
    pub const NONE: Self = Self(0);

    /// The node that was added `count` after this one.
    pub fn after(self, count: u32) -> Self {
        Self(self.0 + count)
    }
}

#[derive(Clone, Copy, Default)]
struct Entry {
    site: Site,
    causes: [Node; 2],
    /// The bits of a 32-bit scalar that is the same in every invocation.
    constant: Option<u32>,
    /// Whether it has the value of its first cause.
    is_copy: bool,
}

/// An instruction that is kept for the sake of one call runs in the others too. There its result is not needed,
/// but it must do no harm: a loop must end, and a store must hit its own place.
#[derive(Clone, Copy)]
pub struct Proviso {
    pub if_kept: Site,
    pub if_marked: Node,
    pub mark: Node,
}

pub struct Graph {
    entries: Vec<Entry>,
    provisos: Vec<Proviso>,
    /// The nodes that are needed and not yet marked.
    needed: Vec<Node>,
    is_marked: Vec<bool>,
    is_kept: Vec<bool>,
}

impl Graph {
    pub fn new(sites: usize) -> Self {
        let mut entries = Vec::with_capacity(sites * 4);
        entries.push(Entry::default());
        let (provisos, is_marked) = Default::default();
        Self { entries, provisos, needed: vec![Node::NONE], is_marked, is_kept: vec![false; sites] }
    }

    pub fn size(&self) -> usize {
        self.entries.len()
    }

    /// The node that will be added next.
    pub fn next(&self) -> Node {
        Node(self.entries.len() as u32)
    }

    pub fn add(&mut self, site: Site, causes: [Node; 2], constant: Option<u32>) -> Node {
        self.entries.push(Entry { site, causes, constant, is_copy: false });
        Node(self.entries.len() as u32 - 1)
    }

    /// A node with the value of `source`, which also depends on `cause`.
    pub fn copy(&mut self, site: Site, source: Node, cause: Node) -> Node {
        self.entries.push(Entry {
            site,
            causes: [source, cause],
            constant: self.constant(source),
            is_copy: true,
        });
        Node(self.entries.len() as u32 - 1)
    }

    /// A node that depends on both. Its value means nothing.
    pub fn both(&mut self, a: Node, b: Node) -> Node {
        match (a, b) {
            (Node::NONE, only) | (only, Node::NONE) => only,
            _ if a == b => a,
            _ => self.add(NOWHERE, [a, b], None),
        }
    }

    /// A node that has the value of one or the other.
    pub fn either(&mut self, a: Node, b: Node) -> Node {
        if a == b {
            return a;
        }
        self.add(NOWHERE, [a, b], self.constant(a).filter(|&bits| self.constant(b) == Some(bits)))
    }

    /// Makes `node`, which is no constant, depend on a later one.
    pub fn add_cause(&mut self, node: Node, cause: Node) {
        let causes = self.both(self.entries[node.0 as usize].causes[1], cause);
        self.entries[node.0 as usize].causes[1] = causes;
    }

    pub fn constant(&self, node: Node) -> Option<u32> {
        self.entries[node.0 as usize].constant
    }

    pub fn need(&mut self, node: Node) {
        self.needed.push(node);
    }

    pub fn provide(&mut self, proviso: Proviso) {
        self.provisos.push(proviso);
    }

    /// Sees that `operand` is a finite number if `user` is marked, as it must be to vanish in a product with zero.
    /// It is if the instruction that computes it is deleted, and the copies on its way carry the zero that stands in.
    pub fn keep_finite(&mut self, operand: Node, user: Node) {
        let (mut origin, mut copies) = (operand, Node::NONE);
        for _ in 0..MOST_COPIES {
            let Entry { site, causes: [source, cause], is_copy, .. } = self.entries[origin.0 as usize];
            if !is_copy {
                copies = self.add(NOWHERE, [copies, Node::NONE], None);
                self.provide(Proviso { if_kept: site, if_marked: copies, mark: origin });
                origin = copies;
                break;
            }
            (origin, copies) = (source, self.add(site, [copies, cause], None));
        }
        let mark = self.both(origin, copies);
        self.provide(Proviso { if_kept: self.entries[operand.0 as usize].site, if_marked: user, mark });
    }

    pub fn keep(&mut self, site: Site) {
        self.is_kept[site as usize] = true;
    }

    /// Marks the needed nodes and all their causes. It may run again when more are needed.
    pub fn mark(&mut self) {
        self.is_marked.resize(self.entries.len(), false);
        for round in 0.. {
            while let Some(Node(index)) = self.needed.pop() {
                if !std::mem::replace(&mut self.is_marked[index as usize], true) {
                    let Entry { site, causes, .. } = self.entries[index as usize];
                    self.is_kept[site as usize] = true;
                    self.needed.extend(causes.into_iter().filter(|cause| !self.is_marked[cause.0 as usize]));
                }
            }
            self.provisos.retain(|proviso| {
                let applies = round == MOST_ROUNDS
                    || (self.is_kept[proviso.if_kept as usize]
                        && self.is_marked[proviso.if_marked.0 as usize]);
                self.needed.extend(applies.then_some(proviso.mark));
                !applies
            });
            if self.needed.is_empty() {
                return;
            }
        }
    }

    /// After [`Self::mark`], whether `nodes` depend on an unmarked one of `sought`, which is sorted.
    pub fn would_mark(&self, nodes: impl Iterator<Item = Node>, sought: &[Node]) -> bool {
        let (mut pending, mut is_seen) = (Vec::from_iter(nodes), self.is_marked.clone());
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_seen[node.0 as usize], true) {
                if sought.binary_search(&node).is_ok() {
                    return true;
                }
                pending.extend(self.entries[node.0 as usize].causes);
            }
        }
        false
    }

    pub fn is_marked(&self, node: Node) -> bool {
        self.is_marked[node.0 as usize]
    }

    pub fn is_kept(&self, site: Site) -> bool {
        self.is_kept[site as usize]
    }
}
