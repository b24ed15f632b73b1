//! Folds a list's vertex commands into meshes, each of which is one draw.
//!
//! A mesh carries the attributes that the list has set since its last other command; the rest take their
//! current values when it runs. A primitive stays as loose steps if it holds another command, is not closed,
//! or first sets an attribute after its first vertex, since the vertices before would need both kinds.

use crate::commands::compilation::Step;
use crate::commands::primitive::{Mesh, Mode, Run};
use crate::objects::vertex::{Slot, Vertices, Words};

struct Folder {
    folded: Vec<Step>,
    mesh: Mesh,
    values: [Words; Slot::COUNT],
    /// The attributes whose `values` hold, and those of them that `folded` has yet to set.
    known: u64,
    unsaid: u64,
    /// A loose `Begin` is open.
    is_inside: bool,
}

fn is_vertex(slot: Slot) -> bool {
    slot == Slot::POSITION || slot == Slot::generic(0)
}

impl Folder {
    /// Emits the open mesh, and the current values that it leaves behind.
    fn close(&mut self) {
        let mesh = std::mem::take(&mut self.mesh);
        if !mesh.runs.is_empty() {
            self.folded.push(Step::Mesh(Box::new(mesh)));
        }
        let unsaid = Slot::each(std::mem::take(&mut self.unsaid));
        self.folded.extend(unsaid.map(|slot| Step::Attribute(slot, self.values[slot.index()])));
    }

    fn set(&mut self, slot: Slot, words: Words) {
        self.values[slot.index()] = words;
        self.known |= slot.bit();
        self.unsaid |= slot.bit();
    }

    /// If the steps after a `Begin` make a primitive that can be folded: how many there are up to its `End`,
    /// and the attributes that its vertices carry.
    fn measure(&self, steps: &[Step]) -> Option<(usize, u64)> {
        let (mut known, mut carried) = (self.known, None);
        for (length, step) in steps.iter().enumerate() {
            match step {
                Step::Attribute(slot, _) if !is_vertex(*slot) => known |= slot.bit(),
                Step::Attribute(..) if *carried.get_or_insert(known) == known => {}
                Step::End => return Some((length, carried.unwrap_or(known))),
                _ => break,
            }
        }
        None
    }

    fn add_primitive(&mut self, mode: Mode, carried: u64, steps: impl Iterator<Item = Step>) {
        let vertices = Vertices::new(carried);
        let merges = self.mesh.runs.last().is_some_and(|run| run.mode.merges_with(mode));
        if !merges || vertices.slots() != self.mesh.vertices.slots() {
            self.close();
            self.mesh.vertices = vertices;
        }
        let first = self.mesh.vertices.len();
        for step in steps {
            match step {
                Step::Attribute(slot, words) if is_vertex(slot) => {
                    self.values[Slot::POSITION.index()] = words;
                    self.mesh.vertices.push(|slot| self.values[slot.index()]);
                }
                Step::Attribute(slot, words) => self.set(slot, words),
                _ => {}
            }
        }
        self.mesh.runs.push(Run { mode, first, count: self.mesh.vertices.len() - first });
    }

    fn add_loose(&mut self, step: Step) {
        match step {
            Step::Attribute(slot, words) if !is_vertex(slot) => return self.set(slot, words),
            Step::Begin(_) => self.is_inside = true,
            Step::End => self.is_inside = false,
            // Any other command may read or change current values.
            Step::Command(..) => self.known = 0,
            Step::Attribute(..) | Step::Mesh(_) => {}
        }
        self.close();
        self.folded.push(step);
    }
}

pub(super) fn fold(steps: Vec<Step>) -> Vec<Step> {
    let mut folder = Folder {
        folded: Vec::new(),
        mesh: Mesh::default(),
        values: [[0; 4]; Slot::COUNT],
        known: 0,
        unsaid: 0,
        is_inside: false,
    };
    let mut steps = steps.into_iter();
    while let Some(step) = steps.next() {
        if let Step::Begin(mode) = step
            && !folder.is_inside
            && let Some((length, carried)) = folder.measure(steps.as_slice())
        {
            folder.add_primitive(mode, carried, steps.by_ref().take(length + 1));
        } else {
            folder.add_loose(step);
        }
    }
    folder.close();
    folder.folded
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERTEX: Step = Step::Attribute(Slot::POSITION, [0; 4]);
    const COLOR: Step = Step::Attribute(Slot::COLOR, [1; 4]);

    fn shape(steps: Vec<Step>) -> String {
        let letter = |step: &Step| match step {
            Step::Mesh(mesh) => format!("mesh{}", mesh.runs.len()),
            Step::Attribute(Slot::POSITION, _) => "vertex".into(),
            Step::Attribute(..) => "color".into(),
            Step::Begin(_) => "begin".into(),
            Step::End | Step::Command(..) => "end".into(),
        };
        fold(steps).iter().map(letter).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn primitives_that_merge_share_a_mesh_and_leave_their_last_color_current() {
        let (quads, fan) = (Step::Begin(Mode::Quads), Step::Begin(Mode::TriangleFan));
        assert_eq!(
            shape(vec![quads, COLOR, VERTEX, Step::End, COLOR, fan, VERTEX, Step::End]),
            "mesh2 color"
        );
    }

    #[test]
    fn a_color_first_set_after_a_vertex_keeps_its_primitive_loose() {
        let steps = vec![Step::Begin(Mode::Lines), VERTEX, COLOR, VERTEX, Step::End];
        assert_eq!(shape(steps), "begin vertex color vertex end");
    }
}
