//! Seeded property tests over nested uniform and block declarations.

use std::fmt::Write;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use verglas_translator::reflect::{Location, Storage};
use verglas_translator::{Program, Stage, Variant};

use crate::{executable, program, reader, validate};

const NUMERIC: &[&str] = &[
    "float", "vec2", "vec3", "vec4", "int", "ivec3", "uint", "uvec2", "bool", "bvec3", "mat2", "mat3",
    "mat4", "mat2x3", "mat4x2", "mat3x4", "double", "dvec2", "dvec3", "dmat2", "dmat2x3",
];
const LOOSE: &[&str] =
    &["float", "vec3", "ivec2", "bvec2", "mat3", "mat4x2", "dvec3", "sampler2D", "sampler2D"];

/// A declaration without its name.
#[derive(Clone, Debug)]
struct Shape {
    /// A basic type, unless there are members.
    basic: &'static str,
    members: Vec<Shape>,
    dimensions: Vec<u32>,
}

fn shape(basics: &'static [&'static str]) -> impl Strategy<Value = Shape> {
    let dimensions = || prop_oneof![3 => Just(Vec::new()), 2 => vec(1..4u32, 1..3)];
    let leaf = (select(basics), dimensions()).prop_map(|(basic, dimensions)| Shape {
        basic,
        members: Vec::new(),
        dimensions,
    });
    leaf.prop_recursive(2, 8, 3, move |inner| {
        (vec(inner, 1..4), vec(1..3u32, 0..2)).prop_map(|(members, dimensions)| Shape {
            basic: "",
            members,
            dimensions,
        })
    })
}

/// A fragment shader being written.
#[derive(Default)]
struct Source {
    structs: Vec<String>,
    globals: String,
    body: String,
    /// The names that GL must list, with their types.
    listed: Vec<(String, &'static str)>,
}

impl Source {
    fn declare(&mut self, shape: &Shape, name: &str) -> String {
        let mut ty = shape.basic.to_owned();
        if !shape.members.is_empty() {
            let members = self.declare_members(&shape.members);
            ty = format!("S{}", self.structs.len());
            self.structs.push(format!("struct {ty} {{ {members} }};\n"));
        }
        shape.dimensions.iter().fold(format!("{ty} {name}"), |text, length| format!("{text}[{length}]")) + ";"
    }

    fn declare_members(&mut self, members: &[Shape]) -> String {
        members.iter().enumerate().map(|(index, member)| self.declare(member, &format!("m{index}"))).collect()
    }

    /// Reads every entry of a variable that the shader calls `expression`, and GL `name`.
    fn read(&mut self, shape: &Shape, dimensions: &[u32], expression: &str, name: &str) {
        let mut descend = |shape: &Shape, dimensions, step: String| {
            self.read(shape, dimensions, &format!("{expression}{step}"), &format!("{name}{step}"));
        };
        match dimensions {
            [length, inner @ ..] if !shape.members.is_empty() || !inner.is_empty() => {
                (0..*length).for_each(|index| descend(shape, inner, format!("[{index}]")));
            }
            [] if !shape.members.is_empty() => {
                let members = shape.members.iter().enumerate();
                members.for_each(|(index, member)| descend(member, &member.dimensions, format!(".m{index}")));
            }
            _ => {
                let (subscript, first) = if dimensions.is_empty() { ("", "") } else { ("[any]", "[0]") };
                let value = match shape.basic {
                    "sampler2D" => format!("texture({expression}{subscript}, vec2(0))"),
                    _ => format!("{expression}{subscript}"),
                };
                writeln!(self.body, "sum += float({value});").unwrap();
                self.listed.push((format!("{name}{first}"), shape.basic));
            }
        }
    }

    /// Links the shader, and checks its lowered module against its tables.
    fn link(&self) -> Program {
        let Self { structs, globals, body, .. } = self;
        let structs = structs.concat();
        let text = format!(
            "#version 430\n{structs}{globals}\nflat in int any; out float sum; void main() {{ {body} }}"
        );
        let executable = executable(program(&[(Stage::Fragment, &text)]));
        let lowered = executable.lower(&Variant::default()).unwrap();
        validate(&lowered);
        reader::compare(&executable, &lowered);
        Program::clone(&executable.parts()[0].program)
    }

    fn block(keyword: &str, layout: &str, members: &[Shape]) -> Self {
        let mut source = Self::default();
        let declarations = source.declare_members(members);
        source.globals = format!("layout({layout}) {keyword} Block {{ {declarations} }} block;");
        source.read(
            &Shape { basic: "", members: members.to_vec(), dimensions: Vec::new() },
            &[],
            "block",
            "Block",
        );
        source
    }

    fn assert_uniforms_listed(&self, program: &Program) {
        let listed =
            program.tables.uniforms.iter().map(|uniform| (&uniform.name, uniform.data_type.to_string()));
        let expected = self.listed.iter().map(|(name, ty)| (name, ty.to_string()));
        assert_eq!(listed.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
    }
}

fn count_samplers(shape: &Shape) -> u32 {
    let own = u32::from(shape.basic == "sampler2D") + shape.members.iter().map(count_samplers).sum::<u32>();
    own * shape.dimensions.iter().product::<u32>()
}

fn loose_uniforms() -> impl Strategy<Value = Vec<Shape>> {
    let fits = |shapes: &Vec<Shape>| shapes.iter().map(count_samplers).sum::<u32>() <= 32;
    vec(shape(LOOSE), 1..4).prop_filter("a stage has 32 texture units", fits)
}

/// Of a top-level array of aggregates in a storage block, only the first element is listed.
fn is_in_first_element(name: &str) -> bool {
    let top_level = name.split('.').nth(1).unwrap();
    top_level.split('[').nth(1).is_none_or(|subscript| subscript == "0]")
}

fn config() -> Config {
    Config {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn loose_uniforms_lie_where_the_tables_say(shapes in loose_uniforms()) {
        let mut source = Source::default();
        for (index, shape) in shapes.iter().enumerate() {
            let name = format!("u{index}");
            let declaration = source.declare(shape, &name);
            writeln!(source.globals, "uniform {declaration}").unwrap();
            source.read(shape, &shape.dimensions, &name, &name);
        }
        let program = source.link();
        source.assert_uniforms_listed(&program);
        let mut slots = Vec::new();
        for (index, uniform) in (0..).zip(program.tables.uniforms.iter()) {
            let first = program.tables.uniform_location(&uniform.name).unwrap();
            for element in 0..uniform.array_size.unwrap_or(1) {
                let meaning = program.tables.uniform_locations[(first + element) as usize];
                prop_assert_eq!(meaning, Location::Active { index, element });
                if let Storage::Sampler { slot } = uniform.storage {
                    slots.push(slot + element);
                }
            }
        }
        slots.sort_unstable();
        prop_assert!(slots.into_iter().eq(0..program.samplers.len() as u32));
    }

    #[test]
    fn uniform_block_members_lie_where_the_tables_say(
        members in vec(shape(NUMERIC), 1..5),
        layout in select(&["std140", "shared", "packed", "std140, row_major"][..]),
    ) {
        let source = Source::block("uniform", layout, &members);
        source.assert_uniforms_listed(&source.link());
    }

    #[test]
    fn buffer_variables_lie_where_the_tables_say(
        members in vec(shape(NUMERIC), 1..5),
        layout in select(&["std140", "std430", "shared", "std430, row_major"][..]),
    ) {
        let source = Source::block("buffer", layout, &members);
        let tables = source.link().tables;
        let expected = source.listed.iter().map(|(name, _)| name).filter(|name| is_in_first_element(name));
        let listed = tables.buffer_variables.iter().map(|variable| &variable.name);
        prop_assert_eq!(listed.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
    }
}
