//! Subroutines, which glslang lacks.
//!
//! A subroutine uniform `u` becomes `uniform uint u`, which holds a subroutine index. A subroutine type
//! becomes a function that takes that index and switches on it. Its body is written only when the stage
//! is linked, because any shader of the stage may add a case.

use std::collections::BTreeSet;

use verglas_reflect::{SourceRecord, SubroutineSource, SubroutineUniformSource};

use crate::dialect::joining::Additions;
use crate::dialect::vocabulary::{PREFIX, escape};
use crate::options::Limits;

/// A subroutine type, in the text of the shader that declares it.
#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub name: String,
    pub result: String,
    /// Each parameter's text before and after its name.
    pub parameters: Vec<(String, String)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub name: String,
    /// The name in the text that glslang gets.
    pub spelling: String,
    pub index: Option<u32>,
    pub types: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Uniform {
    pub name: String,
    pub ty: String,
}

/// What one shader declares.
#[derive(Clone, Debug, Default)]
pub(crate) struct Subroutines {
    pub types: Vec<Signature>,
    pub functions: Vec<Function>,
    pub uniforms: Vec<Uniform>,
}

/// The variable that holds a subroutine uniform's index, as glslang gets it.
pub(crate) fn variable(uniform: &str) -> String {
    escape(uniform)
}

/// The function that calls the subroutine of a type by its index.
pub(crate) fn dispatcher(ty: &str) -> String {
    format!("{PREFIX}call_{}", escape(ty))
}

impl Signature {
    /// The head of a function of this type, after the `leading` parameter if there is one.
    fn head(&self, name: &str, leading: Option<String>) -> String {
        let named = |(index, (before, after)): (usize, &(String, String))| {
            format!("{before} {PREFIX}a{index} {after}")
        };
        let parameters: Vec<_> =
            leading.into_iter().chain(self.parameters.iter().enumerate().map(named)).collect();
        format!("{} {name}({})", self.result, parameters.join(", "))
    }

    pub(crate) fn dispatcher_head(&self) -> String {
        self.head(&dispatcher(&self.name), Some(format!("uint {PREFIX}index")))
    }

    /// The dispatcher, after a prototype for each case. An index of no case takes the last one.
    fn definition(&self, cases: &[(u32, &Function)]) -> String {
        let arguments: Vec<_> = (0..self.parameters.len()).map(|index| format!("{PREFIX}a{index}")).collect();
        let leave = if self.result.trim() == "void" { "" } else { "return " };
        let (mut prototypes, mut branches) = (String::new(), Vec::new());
        for (position, (index, function)) in cases.iter().enumerate() {
            prototypes += &format!("{}; ", self.head(&function.spelling, None));
            let label = if position + 1 == cases.len() { "default".into() } else { format!("case {index}u") };
            let end = if leave.is_empty() { " break;" } else { "" };
            branches.push(format!("{label}: {leave}{}({});{end}", function.spelling, arguments.join(", ")));
        }
        format!(
            "{prototypes}{} {{ switch ({PREFIX}index) {{ {} }} }}\n",
            self.dispatcher_head(),
            branches.join(" ")
        )
    }
}

/// Numbers the subroutines of a whole stage, and defines its dispatchers.
pub(crate) fn link(shaders: &[&Subroutines], limits: &Limits) -> Result<Additions, String> {
    let functions = number(shaders.iter().flat_map(|shader| &shader.functions).collect(), limits)?;
    let mut linked =
        Additions { endings: vec![String::new(); shaders.len()], record: SourceRecord::default() };
    let cases_of = |ty: &String| -> Vec<_> {
        functions.iter().copied().filter(|(_, function)| function.types.contains(ty)).collect()
    };
    let mut defined = BTreeSet::new();
    for (shader, ending) in shaders.iter().zip(&mut linked.endings) {
        for ty in shader.types.iter().filter(|ty| defined.insert(&ty.name)) {
            let cases = cases_of(&ty.name);
            ending.extend((!cases.is_empty()).then(|| ty.definition(&cases)));
        }
    }
    for &(index, Function { name, types, .. }) in &functions {
        linked.record.subroutines.push(SubroutineSource { index, name: name.clone(), types: types.clone() });
    }
    let mut uniforms: Vec<&Uniform> = Vec::new();
    for uniform @ Uniform { name, ty } in shaders.iter().flat_map(|shader| &shader.uniforms) {
        match uniforms.iter().find(|earlier| earlier.name == *name) {
            Some(&earlier) if earlier == uniform => continue,
            Some(_) => return Err(format!("subroutine uniform '{name}' is declared with two types")),
            None if cases_of(ty).is_empty() => {
                return Err(format!("no subroutine fits the uniform '{name}'"));
            }
            None => uniforms.push(uniform),
        }
        let source = SubroutineUniformSource { name: name.clone(), variable: name.clone(), ty: ty.clone() };
        linked.record.subroutine_uniforms.push(source);
    }
    Ok(linked)
}

/// Gives each function its explicit index, or else the lowest free one.
fn number<'a>(functions: Vec<&'a Function>, limits: &Limits) -> Result<Vec<(u32, &'a Function)>, String> {
    if functions.len() > limits.subroutines as usize {
        return Err(format!("the stage exceeds the limit of {} subroutines", limits.subroutines));
    }
    let mut taken = BTreeSet::new();
    for Function { name, index, .. } in &functions {
        if let Some(index) = index.filter(|&index| !taken.insert(index)) {
            return Err(format!("subroutine '{name}' repeats the index {index}"));
        }
    }
    let mut free = (0..).filter(|index| !taken.contains(index));
    Ok(functions
        .into_iter()
        .filter_map(|function| Some((function.index.or_else(|| free.next())?, function)))
        .collect())
}
