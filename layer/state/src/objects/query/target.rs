//! What queries can count.

use verglas_vulkan::{QueryKind, Statistic};

use crate::prelude::*;

gl_enum! {
    pub enum Target: "a query target" {
        Samples = SAMPLES_PASSED,
        AnySamples = ANY_SAMPLES_PASSED,
        AnySamplesConservative = ANY_SAMPLES_PASSED_CONSERVATIVE,
        TimeElapsed = TIME_ELAPSED,
        Timestamp = TIMESTAMP,
        PrimitivesGenerated = PRIMITIVES_GENERATED,
        PrimitivesWritten = TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN,
        Overflow = TRANSFORM_FEEDBACK_OVERFLOW,
        StreamOverflow = TRANSFORM_FEEDBACK_STREAM_OVERFLOW,
        Vertices = VERTICES_SUBMITTED,
        Primitives = PRIMITIVES_SUBMITTED,
        VertexInvocations = VERTEX_SHADER_INVOCATIONS,
        TessControlPatches = TESS_CONTROL_SHADER_PATCHES,
        TessEvaluationInvocations = TESS_EVALUATION_SHADER_INVOCATIONS,
        GeometryInvocations = GEOMETRY_SHADER_INVOCATIONS,
        GeometryPrimitives = GEOMETRY_SHADER_PRIMITIVES_EMITTED,
        FragmentInvocations = FRAGMENT_SHADER_INVOCATIONS,
        ComputeInvocations = COMPUTE_SHADER_INVOCATIONS,
        ClippingInput = CLIPPING_INPUT_PRIMITIVES,
        ClippingOutput = CLIPPING_OUTPUT_PRIMITIVES,
    }
}

impl Target {
    pub(super) fn is_occlusion(self) -> bool {
        matches!(self, Self::Samples | Self::AnySamples | Self::AnySamplesConservative)
    }

    pub(super) fn is_overflow(self) -> bool {
        matches!(self, Self::Overflow | Self::StreamOverflow)
    }

    /// Whether queries of the two targets exclude each other.
    pub(super) fn shares_slot_with(self, other: Self) -> bool {
        self == other || (self.is_occlusion() && other.is_occlusion())
    }

    pub(super) fn check_index(self, ctx: &Context, index: u32) -> Result<()> {
        let has_streams =
            matches!(self, Self::PrimitivesGenerated | Self::PrimitivesWritten | Self::StreamOverflow);
        let count = if has_streams { ctx.device.limits().feedback_streams.clamp(1, 4) } else { 1 };
        ensure!(index < count, InvalidValue, "index is {index}, and must be below {count} for this target");
        Ok(())
    }

    /// What the device counts between a begin and an end. A timestamp has neither.
    pub(super) fn kind(self, ctx: &Context, stream: u32) -> Result<QueryKind> {
        let name = EnumName(self.to_gl());
        let statistic = match self {
            Self::Samples => return Ok(QueryKind::SamplesPassed),
            Self::AnySamples | Self::AnySamplesConservative => return Ok(QueryKind::AnySamplesPassed),
            Self::TimeElapsed => return Ok(QueryKind::TimeElapsed),
            Self::PrimitivesGenerated => return Ok(QueryKind::PrimitivesGenerated { stream }),
            Self::PrimitivesWritten => return Ok(QueryKind::PrimitivesWritten { stream }),
            Self::Overflow => return Ok(QueryKind::FeedbackOverflow { stream: None }),
            Self::StreamOverflow => return Ok(QueryKind::FeedbackOverflow { stream: Some(stream) }),
            Self::Timestamp => bail!(InvalidEnum, "{name} has no begin or end"),
            Self::Vertices => Statistic::Vertices,
            Self::Primitives => Statistic::Primitives,
            Self::VertexInvocations => Statistic::VertexInvocations,
            Self::TessControlPatches => Statistic::TessControlPatches,
            Self::TessEvaluationInvocations => Statistic::TessEvaluationInvocations,
            Self::GeometryInvocations => Statistic::GeometryInvocations,
            Self::GeometryPrimitives => Statistic::GeometryPrimitives,
            Self::FragmentInvocations => Statistic::FragmentInvocations,
            Self::ComputeInvocations => Statistic::ComputeInvocations,
            Self::ClippingInput => Statistic::ClippingInput,
            Self::ClippingOutput => Statistic::ClippingOutput,
        };
        // One of these enums also names a program parameter, so the context may know it and not count it.
        ensure!(
            ctx.has(Extension::ARB_pipeline_statistics_query),
            InvalidEnum,
            "{name} is not a query target"
        );
        Ok(QueryKind::Statistic(statistic))
    }

    pub(super) fn counter_bits(self, ctx: &Context) -> u32 {
        match self {
            Self::TimeElapsed | Self::Timestamp => ctx.device.time_bits(),
            Self::AnySamples | Self::AnySamplesConservative | Self::Overflow | Self::StreamOverflow => 1,
            _ => 64,
        }
    }
}
