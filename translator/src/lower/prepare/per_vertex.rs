//! Splits `gl_PerVertex` and `gl_PerFragment` into a variable for each member, as older GLSL has
//! them. Vulkan refuses the compatibility members, and later passes then know one form only.

use rustc_hash::FxHashMap;
use verglas_reflect::ir::spirv::{BuiltIn, Decoration, Op, StorageClass};
use verglas_reflect::ir::{Annotation, Id, Index, Module, Operands};

use crate::lower::code::{Code, rewrite_uses};

/// The names by which stages match built-in varyings, for modules that come without names.
const NAMES: [(BuiltIn, &str); 4] = [
    (BuiltIn::Position, "gl_Position"),
    (BuiltIn::PointSize, "gl_PointSize"),
    (BuiltIn::ClipDistance, "gl_ClipDistance"),
    (BuiltIn::CullDistance, "gl_CullDistance"),
];

struct Split {
    /// One if the block is an array over vertices, else zero.
    depth: usize,
    members: Vec<Id>,
}

pub fn run(module: &mut Module) {
    let variables: Vec<Id> = module.variables().collect();
    let splits: FxHashMap<Id, Split> =
        variables.into_iter().filter_map(|variable| Some((variable, split(module, variable)?))).collect();
    rewrite_uses(module, splits.keys().copied(), |code, used| {
        let split = &splits[&used.pointer.variable];
        let mut path = used.pointer.path.to_vec();
        if path.len() > split.depth {
            let member = path.remove(split.depth).constant().unwrap_or(0);
            let pointer = code.chain(split.members[member as usize], &path);
            code.redirect(used, pointer);
        } else if used.instruction.op() == Op::Load {
            let value = split.load(code, used.instruction.result_type(), &path);
            code.substitute(used.instruction.result(), value);
        } else if path.len() == split.depth {
            for (index, &member) in (0..).zip(&split.members) {
                let value = code.extract(used.instruction.id(1), index);
                code.store(member, &path, value);
            }
        }
    });
    splits.into_keys().for_each(|block| module.remove(block));
    let named = |id| Some((id, NAMES.iter().find(|(built_in, _)| module.built_in(id) == Some(*built_in))?.1));
    for (variable, name) in module.variables().filter_map(named).collect::<Vec<_>>() {
        module.set_name(variable, None, name);
    }
}

impl Split {
    fn load(&self, code: &mut Code<'_>, ty: Id, path: &[Index]) -> Id {
        code.construct(ty, |code, index| match path.len() < self.depth {
            true => self.load(code, code.child(ty, 0), &[Index::Constant(index)]),
            false => code.load(self.members[index as usize], path),
        })
    }
}

fn split(module: &mut Module, variable: Id) -> Option<Split> {
    let class = module
        .class_of(variable)
        .filter(|class| matches!(class, StorageClass::Input | StorageClass::Output))?;
    let ty = module.pointee(variable);
    let vertices = (module.global_op(ty) == Op::TypeArray).then(|| module.length(ty));
    let block = if vertices.is_some() { module.child(ty, 0) } else { ty };
    let annotations = module.annotations(block).to_vec();
    let has_built_in = annotations.iter().any(|annotation| annotation.decoration == Decoration::BuiltIn);
    if module.global_op(block) != Op::TypeStruct
        || !(has_built_in || module.name(block, None).starts_with("gl_"))
    {
        return None;
    }
    let length = module.length(block);
    let add_member = |index| {
        let member = module.child(block, index);
        let ty = vertices.map_or(member, |vertices| module.array_type(member, vertices));
        let id = module.add_variable(class, ty);
        module.set_name(id, None, module.name(block, Some(index)).to_owned());
        let own = annotations.iter().filter(|annotation| annotation.member == Some(index));
        let mut inherited = module.annotations(variable).to_vec();
        inherited.extend(own.map(|annotation| Annotation { member: None, ..annotation.clone() }));
        *module.annotations_mut(id) = inherited;
        id
    };
    let members = (0..length).map(add_member).collect();
    module.annotations_mut(block).clear();
    Some(Split { depth: vertices.is_some().into(), members })
}
