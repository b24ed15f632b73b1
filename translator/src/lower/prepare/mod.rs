//! The passes that come before reflection.

mod bounds;
mod copies;
mod opaque_parameters;
mod per_vertex;
mod push_constants;
mod zero_variables;

use verglas_reflect::ir::Module;

pub fn run(module: &mut Module) {
    copies::run(module);
    push_constants::run(module);
    opaque_parameters::run(module);
    per_vertex::run(module);
    bounds::run(module);
    zero_variables::run(module);
}
