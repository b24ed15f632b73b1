//! ATI_fragment_shader objects.
//!
//! A shader stands in for the texture environments, so a draw makes its stage from the same state as the
//! fixed-function one: the enabled textures and the fog. Its constants reach it as a program's local parameters.

mod commands;

use std::rc::Rc;

pub use commands::{alpha_operation, color_operation, pass_coordinates, sample_map};
use verglas_translator::Stage;
use verglas_translator::ati::{self as language, CONSTANTS, Key, PAIRS_IN_PASS, PASSES, REGISTERS};
use verglas_translator::fixed::FragmentKey;

use crate::objects::program::{Linked, generated};
use crate::prelude::*;

/// What lies between `glBeginFragmentShaderATI` and `glEndFragmentShaderATI`.
#[derive(Default)]
struct Definition {
    code: language::Shader,
    /// These hide the context's.
    constants: [Option<[f32; 4]>; CONSTANTS],
}

#[derive(Default)]
pub(super) struct Shader {
    definition: Option<Definition>,
    /// The stages that it has been drawn as. They are few enough to search.
    stages: Vec<(Key, Rc<Linked>)>,
    generation: Generation,
}

#[derive(Default)]
pub(crate) struct State {
    is_enabled: bool,
    /// `None` stands for the default shader.
    bound: Option<Object<Shader>>,
    default: Object<Shader>,
    constants: [[f32; 4]; CONSTANTS],
    open: Option<Box<Definition>>,
}

impl State {
    fn shader(&self) -> &Object<Shader> {
        self.bound.as_ref().unwrap_or(&self.default)
    }

    pub fn is_enabled(&self) -> bool {
        self.is_enabled
    }

    /// When the shader that draws use was last defined.
    pub(super) fn generation(&self) -> Option<Generation> {
        self.is_enabled.then(|| self.shader().borrow().generation)
    }

    pub(super) fn constant(&self, index: usize) -> [f32; 4] {
        let shader = self.shader().borrow();
        let own = shader.definition.as_ref().and_then(|definition| *definition.constants.get(index)?);
        own.or_else(|| self.constants.get(index).copied()).unwrap_or_default()
    }

    fn check_closed(&self) -> Result<()> {
        ensure!(self.open.is_none(), InvalidOperation, "a fragment shader is being defined");
        Ok(())
    }

    fn open_code(&mut self) -> Result<&mut language::Shader> {
        let open = self.open.as_mut().map(|definition| &mut definition.code);
        open.ok_or_else(|| error!(InvalidOperation, "no fragment shader is being defined"))
    }
}

pub(crate) static TOPIC: Topic = Topic {
    offers: &[Offer::new(Extension::ATI_fragment_shader, Apis::COMPAT, 2001)],
    value: |_, name| Ok(limit(name).map(Value::from)),
    switch: |ctx, request| {
        let flag = (request.name == gl::FRAGMENT_SHADER_ATI).then_some(&mut ctx.assembly.ati.is_enabled);
        Ok(flag.map(|flag| request.apply(flag, &mut ctx.dirty, Dirty::PROGRAM)))
    },
    ..Topic::EMPTY
};

/// The specification fixes them all.
fn limit(name: u32) -> Option<usize> {
    Some(match name {
        gl::NUM_FRAGMENT_REGISTERS_ATI => REGISTERS,
        gl::NUM_FRAGMENT_CONSTANTS_ATI => CONSTANTS,
        gl::NUM_PASSES_ATI => PASSES,
        gl::NUM_INSTRUCTIONS_PER_PASS_ATI => PAIRS_IN_PASS,
        gl::NUM_INSTRUCTIONS_TOTAL_ATI => PASSES * PAIRS_IN_PASS,
        gl::NUM_INPUT_INTERPOLATOR_COMPONENTS_ATI | gl::NUM_LOOPBACK_COMPONENTS_ATI => 3,
        gl::COLOR_ALPHA_PAIRING_ATI => 1,
        _ => return None,
    })
}

/// The stage that takes the place of the one that `fixed` describes. A shader that was never defined leaves that be.
pub(crate) fn stage(ctx: &Context, fixed: &FragmentKey) -> Result<Option<Rc<Linked>>> {
    let state = &ctx.assembly.ati;
    if !state.is_enabled {
        return Ok(None);
    }
    let Shader { definition: Some(Definition { code, .. }), stages, .. } = &mut *state.shader().borrow_mut()
    else {
        return Ok(None);
    };
    let key = code.key(fixed);
    if let Some((_, linked)) = stages.iter().find(|(known, _)| *known == key) {
        return Ok(Some(linked.clone()));
    }
    let linked = generated::uncached_stage(ctx, Stage::Fragment, &code.glsl(&key))?;
    stages.push((key, linked.clone()));
    Ok(Some(linked))
}

pub fn generate(ctx: &mut Context, range: u32) -> Result<u32> {
    /// Each name takes memory, so a range that no program could fill is answered as GL allows: with none.
    const MOST: u32 = 1 << 20;
    ensure!(range > 0, InvalidValue, "range is 0");
    ctx.assembly.ati.check_closed()?;
    Ok(if range <= MOST { ctx.shared.assembly.borrow_mut().ati.reserve_range(range) } else { 0 })
}

pub fn bind(ctx: &mut Context, name: u32) -> Result<()> {
    ctx.assembly.ati.check_closed()?;
    let names = &mut ctx.shared.assembly.borrow_mut().ati;
    ctx.assembly.ati.bound = (name != 0).then(|| names.get_or_insert(name, false, Shader::default)).flatten();
    ctx.dirty |= Dirty::PROGRAM | Dirty::UNIFORMS;
    Ok(())
}

pub fn delete(ctx: &mut Context, name: u32) -> Result<()> {
    ctx.assembly.ati.check_closed()?;
    let shader = ctx.shared.assembly.borrow_mut().ati.remove(name);
    if shader.is_some_and(|shader| Rc::ptr_eq(&shader, ctx.assembly.ati.shader())) {
        bind(ctx, 0)?;
    }
    Ok(())
}

pub fn begin(ctx: &mut Context) -> Result<()> {
    ctx.assembly.ati.check_closed()?;
    ctx.assembly.ati.open = Some(Box::default());
    Ok(())
}

/// A shader that is refused is undefined. As on Mesa, it then does what it says.
pub fn end(ctx: &mut Context) -> Result<()> {
    let state = &mut ctx.assembly.ati;
    let verdict = state.open_code()?.check();
    let definition = state.open.take().map(|definition| *definition);
    let mut shader = state.shader().borrow_mut();
    // Some games define a shader anew just to change its constants.
    if shader.definition.as_ref().map(|old| &old.code) != definition.as_ref().map(|new| &new.code) {
        shader.stages.clear();
    }
    (shader.definition, shader.generation) = (definition, ctx.dirty.now());
    ctx.dirty |= Dirty::PROGRAM | Dirty::UNIFORMS;
    verdict.map_err(|rule| error!(InvalidOperation, "{rule}"))
}

pub fn set_constant(ctx: &mut Context, token: u32, value: In<f32>) -> Result<()> {
    let index = commands::constant(token).map(usize::from);
    let index = index.ok_or_else(|| commands::wrong("dst", token, "a constant"))?;
    let (state, value) = (&mut ctx.assembly.ati, value.array()?);
    match &mut state.open {
        Some(definition) => definition.constants[index] = Some(value),
        None => ctx.dirty.store(Dirty::UNIFORMS, &mut state.constants[index], value),
    }
    Ok(())
}
