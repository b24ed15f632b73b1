//! Where each command goes in a shader, and the rules of the extension's "Errors" section.

use super::{
    Argument, Channel, Channels, Coordinates, Instruction, Operation, PAIRS_IN_PASS, PASSES, Pair, Pass,
    Route, Shader, Source,
};

/// The rule that a command breaks. Each is a `GL_INVALID_OPERATION`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(&'static str);

fn require(holds: bool, rule: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error(rule)) }
}

impl Shader {
    /// `glPassTexCoordATI` or `glSampleMapATI`, which begins a pass if it follows an instruction. An error leaves
    /// the shader as it was.
    pub fn route(&mut self, route: Route) -> Result<(), Error> {
        let open = self.passes.last().filter(|pass| pass.pairs.is_empty());
        let number = self.passes.len() - usize::from(open.is_some());
        require(number < PASSES, "the shader has two passes already")?;
        let is_new = open.is_none_or(|pass| pass.routes.iter().all(|other| other.register != route.register));
        require(is_new, "the register has been set in this pass already")?;
        if let Coordinates::Register(_) = route.coordinates {
            require(number > 0, "the first pass cannot take coordinates from a register")?;
            require(!route.swizzle.takes_q(), "a register has no q coordinate")?;
        }
        let mut earlier = self.passes.iter().flat_map(|pass| &pass.routes);
        let clashes = |other: &Route| {
            other.coordinates == route.coordinates && other.swizzle.takes_q() != route.swizzle.takes_q()
        };
        require(!earlier.any(clashes), "a shader cannot use both r and q of one set of coordinates")?;
        self.passes.resize_with(number + 1, Pass::default);
        self.passes[number].routes.push(route);
        Ok(())
    }

    /// A colour or an alpha instruction. An error leaves the shader as it was.
    pub fn instruct(&mut self, instruction: Instruction) -> Result<(), Error> {
        let is_alpha = instruction.result.channels == Channels::Alpha;
        let pairs = self.passes.last().map_or(&[][..], |pass| &pass.pairs);
        let open = pairs.last().filter(|pair| is_alpha && pair.alpha.is_none());
        let place = pairs.len() - usize::from(open.is_some());
        require(place < PAIRS_IN_PASS, "the pass has eight instructions already")?;
        if is_alpha {
            let color = open.and_then(|pair| pair.color.as_ref()).map(|color| color.operation);
            let must_match = instruction.operation.is_dot() || color == Some(Operation::Dot4);
            let matches = color == Some(instruction.operation);
            require(
                matches || !must_match,
                "the alpha and colour instructions are not the same dot product",
            )?;
        }
        check_arguments(&instruction)?;

        let number = self.passes.len().saturating_sub(1);
        self.passes.resize_with(number + 1, Pass::default);
        let pairs = &mut self.passes[number].pairs;
        pairs.resize_with(place + 1, Pair::default);
        let Pair { color, alpha } = &mut pairs[place];
        *(if is_alpha { alpha } else { color }) = Some(instruction);
        Ok(())
    }

    /// The rules of `glEndFragmentShaderATI`. A shader that breaks them still has GLSL.
    pub fn check(&self) -> Result<(), Error> {
        if let [first, _] = &self.passes[..] {
            let reads_color =
                first.sources().any(|source| matches!(source, Source::Primary | Source::Secondary));
            require(!reads_color, "the first of two passes reads an interpolated colour")?;
        }
        require(
            self.passes.last().is_some_and(|last| !last.pairs.is_empty()),
            "the last pass has no instruction",
        )
    }
}

fn check_arguments(Instruction { operation, result, arguments }: &Instruction) -> Result<(), Error> {
    require(arguments.len() == operation.arity(), "the operation takes another number of arguments")?;
    let uses_alpha = result.channels == Channels::Alpha || *operation == Operation::Dot4;
    let reads_secondary_alpha = |argument: &Argument| {
        argument.source == Source::Secondary
            && argument.replicated.map_or(uses_alpha, |channel| channel == Channel::Alpha)
    };
    require(!arguments.iter().any(reads_secondary_alpha), "the secondary colour has no alpha")?;
    let sources: Vec<_> = arguments.iter().map(|argument| argument.source).collect();
    let has_three = matches!(
        sources[..],
        [Source::Constant(a), Source::Constant(b), Source::Constant(c)] if a != b && b != c && a != c
    );
    require(!has_three, "an instruction can read only two different constants")
}
