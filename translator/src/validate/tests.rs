//! Valid modules must pass, and whatever passes must lower to a module that `spirv-val` accepts.

use std::io::Write;
use std::process::{Command, Output, Stdio};
use std::sync::{Arc, LazyLock};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use verglas_reflect::ir::Module;
use verglas_reflect::ir::spirv::Decoration;

use crate::compile::join;
use crate::{
    Bindings, Executable, LinkOptions, Log, Options, Specialized, Stage, Target, Variant, compile,
    link_spirv, specialize,
};

const HEADER_WORDS: usize = 5;

/// What glslang makes of a shader for each stage, which is SPIR-V as OpenGL takes it.
static SAMPLES: LazyLock<[(Stage, Vec<u32>); 6]> = LazyLock::new(|| {
    [
        (Stage::Vertex, include_str!("../../tests/shaders/all.vert")),
        (Stage::TessControl, include_str!("../../tests/shaders/all.tesc")),
        (Stage::TessEvaluation, include_str!("../../tests/shaders/all.tese")),
        (Stage::Geometry, include_str!("../../tests/shaders/all.geom")),
        (Stage::Fragment, include_str!("../../tests/shaders/all.frag")),
        (Stage::Compute, include_str!("../../tests/shaders/all.comp")),
    ]
    .map(|(stage, source)| {
        let shader = compile(stage, source.as_bytes(), &Options::default()).unwrap();
        (stage, join(&[&shader], Default::default()).unwrap().words)
    })
});

fn run(tool: &str, arguments: &[&str], input: &[u8]) -> Output {
    let mut command = Command::new(tool);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().expect("spirv-tools is installed");
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap()
}

fn link(module: &Specialized) -> Result<crate::Program, Log> {
    let bindings = Bindings { separable: true, ..Bindings::default() };
    link_spirv(&[module], &LinkOptions { bindings, ..LinkOptions::default() })
}

/// Why a module is refused, or else what `spirv-val` says of its lowered form.
fn translate(stage: Stage, words: &[u32]) -> Result<String, String> {
    let module = specialize(stage, words, "main", &[]).map_err(|error| error.to_string())?;
    let lowered = link(&module)
        .and_then(|program| Executable::new(vec![Arc::new(program).into()], &Target::default()))
        .and_then(|executable| executable.lower(&Variant::default()))
        .map_err(|log| log.to_string())?;
    let complain = |(_, words): &(Stage, Vec<u32>)| {
        let arguments = ["--target-env", "vulkan1.3", "--uniform-buffer-standard-layout", "-"];
        String::from_utf8(run("spirv-val", &arguments, bytemuck::cast_slice(words)).stderr).unwrap()
    };
    Ok(lowered.modules.iter().map(complain).collect())
}

/// A fragment shader with more decorations, more definitions and this code. A `;` ends a line.
fn assemble(decorations: &str, definitions: &str, code: &str) -> Vec<u32> {
    let text = format!(
        "OpCapability Shader; OpMemoryModel Logical GLSL450; OpEntryPoint Fragment %main \"main\" %out
        OpExecutionMode %main OriginLowerLeft; OpDecorate %out Location 0; {decorations}
        %void = OpTypeVoid; %fn = OpTypeFunction %void; %bool = OpTypeBool; %true = OpConstantTrue %bool
        %int = OpTypeInt 32 1; %zero = OpConstant %int 0; %two = OpConstant %int 2
        %float = OpTypeFloat 32; %one = OpConstant %float 1; %to_out = OpTypePointer Output %float
        %out = OpVariable %to_out Output; {definitions}
        %main = OpFunction %void None %fn; %entry = OpLabel; {code}; OpReturn; OpFunctionEnd"
    );
    let output =
        run("spirv-as", &["--target-env", "spv1.0", "-o", "-", "-"], text.replace(';', "\n").as_bytes());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    bytemuck::pod_collect_to_vec(&output.stdout)
}

#[track_caller]
fn expect_refusal(words: &[u32], reason: &str) {
    let outcome = translate(Stage::Fragment, words);
    assert!(outcome.as_ref().is_err_and(|log| log.contains(reason)), "{outcome:?} does not say {reason:?}");
}

#[test]
fn valid_modules_of_every_stage_pass() {
    for (stage, words) in &*SAMPLES {
        assert_eq!(translate(*stage, words), Ok(String::new()), "{stage}");
    }
}

#[test]
fn invalid_code_is_refused_with_its_reason() {
    let branch = "OpSelectionMerge %end None; OpBranchConditional %true %then %end; %then = OpLabel";
    for (code, reason) in [
        ("OpStore %out %zero", "wrong type"),
        ("%x = OpFAdd %float %one %out", "wrong type"),
        ("%x = OpCompositeExtract %float %one 7", "wrong type"),
        ("%x = OpAccessChain %to_out %out %two", "wrong type"),
        ("%x = OpFAdd %float %x %one", "not a value there"),
        ("OpStore %out %float", "not a value there"),
        ("OpEmitVertex", "needs the capability Geometry"),
        ("%x = OpFunctionCall %void %main", "calls itself"),
        ("OpBranch %entry; %end = OpLabel", "first block"),
        ("OpBranch %one; %end = OpLabel", "not a block"),
        ("%next = OpLabel", "no terminator"),
        ("OpBranch %a; %a = OpLabel; OpBranch %a; %end = OpLabel", "not structured"),
        ("OpBranchConditional %true %a %b; %a = OpLabel; OpKill; %b = OpLabel", "needs a merge block"),
        (
            &format!("{branch}; %x = OpFNegate %float %one; OpBranch %end; %end = OpLabel; OpStore %out %x"),
            "not a value",
        ),
        (&format!("{branch}; OpBranch %end; %end = OpLabel; %x = OpPhi %float %one %then"), "OpPhi"),
    ] {
        expect_refusal(&assemble("", "", code), reason);
    }
}

#[test]
fn invalid_definitions_are_refused_with_their_reasons() {
    let block =
        "%block = OpTypeStruct %float %float; %p = OpTypePointer Uniform %block; %b = OpVariable %p Uniform";
    let offsets = |second| {
        format!(
            "OpDecorate %block Block; OpMemberDecorate %block 0 Offset 0; OpMemberDecorate %block 1 Offset {second}"
        )
    };
    let doubling: String = (1..40).map(|n| format!("%s{n} = OpTypeStruct %s{0} %s{0};", n - 1)).collect();
    let group =
        "OpDecorate %g Restrict; %g = OpDecorationGroup;".to_owned() + &"OpGroupDecorate %g %g;".repeat(40);
    for (decorations, definitions, reason) in [
        ("", "%v = OpTypeVector %float 9", "not a valid type"),
        ("", "%a = OpTypeArray %float %zero", "not a valid type"),
        ("", &format!("%s0 = OpTypeStruct %float; {doubling}"), "members in a type"),
        ("", "%v = OpTypeVector %float 2; %c = OpConstantComposite %v %one", "not a valid definition"),
        (
            "OpDecorate %in BuiltIn FragCoord",
            "%p = OpTypePointer Input %float; %in = OpVariable %p Input",
            "Input",
        ),
        ("OpDecorate %out Component 4000000000", "", "out of range"),
        (&offsets(2), block, "layout"),
        (&group, "", "decorations given by groups"),
    ] {
        expect_refusal(&assemble(decorations, definitions, ""), reason);
    }
    let definitions = format!("{block}; %to_member = OpTypePointer Uniform %float");
    let store = "%member = OpAccessChain %to_member %b %zero; OpStore %member %one";
    expect_refusal(&assemble(&offsets(4), &definitions, store), "writes to a uniform block");
    expect_refusal(&vec![0; 2 << 20], "limit of 4194304 bytes");
}

#[test]
fn a_module_that_ends_anywhere_is_refused() {
    let words = assemble("", "", "OpStore %out %one");
    for length in 0..words.len() {
        assert!(specialize(Stage::Fragment, &words[..length], "main", &[]).is_err());
    }
}

#[test]
fn a_module_that_skipped_specialization_is_validated_by_the_link() {
    let module = Specialized { stage: Stage::Fragment, words: assemble("", "", "OpStore %out %zero") };
    assert!(link(&module).unwrap_err().to_string().contains("wrong type"));
}

#[test]
fn dead_blocks_reserved_names_and_computed_lengths_are_accepted() {
    let dead = "OpBranch %end; %dead = OpLabel; OpBranch %end; %end = OpLabel; %x = OpPhi %float %one %entry %one %dead";
    let length = "%minus = OpSpecConstantOp %int SNegate %two; %n = OpSpecConstantOp %int IMul %minus %minus
        %a = OpTypeArray %float %n";
    let words = assemble("OpName %out \"gl_FragData\"", length, &format!("{dead}; OpStore %out %x"));
    assert_eq!(translate(Stage::Fragment, &words), Ok(String::new()));
}

#[test]
fn outputs_may_share_a_location() {
    let mut module = Module::parse(&SAMPLES[0].1).unwrap();
    let fog = module.variables().find(|&id| module.name(id, None) == "fog").unwrap();
    module.decorate(fog, Decoration::Component, Some(0_u32.into()));
    assert_eq!(translate(Stage::Vertex, &module.assemble()), Ok(String::new()));
}

/// Changes one instruction, in a way that is likely to leave the module readable.
fn damage(instructions: &mut Vec<Vec<u32>>, (kind, [target, source, word, other]): (u8, [Index; 4])) {
    let (at, from) = (target.index(instructions.len()), source.get(instructions).clone());
    let instruction = &mut instructions[at];
    let n = 1 + word.index(instruction.len().max(2) - 1);
    let step = other.index(9) as i32 - 4;
    match (kind, instruction.get_mut(n)) {
        (0, _) => _ = instructions.remove(at),
        (1, _) => {
            let moved = instructions.remove(at);
            instructions.insert(at.saturating_add_signed(step as isize).min(instructions.len()), moved);
        }
        (2, _) | (_, None) => instruction[0] = instruction[0].wrapping_add_signed(step),
        (3, Some(word)) => *word = *other.get(&from),
        (4, Some(word)) => *word = *other.get(&[0, 1, 2, 3, 5, 64, 4095, 65_535, 1 << 31, u32::MAX]),
        (_, Some(word)) => *word = word.wrapping_add_signed(step),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_module_is_refused_or_lowers_to_a_valid_one(
        sample: Index,
        changes in vec((0..7_u8, any::<[Index; 4]>()), 1..3),
    ) {
        let (stage, words) = sample.get(&*SAMPLES);
        let (header, mut rest) = words.split_at(HEADER_WORDS);
        let next = || rest.split_off(..*rest.first()? as usize >> 16).map(<[u32]>::to_vec);
        let mut instructions = std::iter::from_fn(next).collect();
        changes.into_iter().for_each(|change| damage(&mut instructions, change));
        if let Ok(complaint) = translate(*stage, &[header, &instructions.concat()].concat()) {
            prop_assert!(complaint.is_empty(), "{stage}: {complaint}");
        }
    }
}
