//! The equations of `KHR_blend_equation_advanced`, worked on a copy of the draw buffer.

use verglas_reflect::Scalar;
use verglas_reflect::ir::spirv::{
    BuiltIn, Capability, Dim, GlslStd450Op as Glsl, ImageFormat, ImageOperands, Op, StorageClass,
};
use verglas_reflect::ir::{Id, Operand, id_operands};

use super::Pass;
use crate::lower::code::Code;
use crate::lower::resources::bind;
use crate::{Blend, VariantFlags};

type Rgb = [Id; 3];

const LUMINANCE: [f32; 3] = [0.30, 0.59, 0.11];

/// Blends `source` over the destination. Both, and the result, have premultiplied alpha.
pub(super) fn apply(code: &mut Code<'_>, pass: Pass<'_>, equation: Blend, source: [Id; 4]) -> [Id; 4] {
    let destination = fetch_destination(code, pass);
    let mut math = Math { zero: code.float(0.0), one: code.float(1.0), code };
    let [(s, source_alpha), (d, destination_alpha)] =
        [source, destination].map(|color| math.straighten(color));
    let mixed = match equation {
        Blend::Hue => math.with_saturation_and_luminance(s, d, d),
        Blend::Saturation => math.with_saturation_and_luminance(d, s, d),
        Blend::Color => math.with_luminance(s, d),
        Blend::Luminosity => math.with_luminance(d, s),
        _ => [0, 1, 2].map(|channel| math.separable(equation, s[channel], d[channel])),
    };
    // The shares of the pixel that both cover, and that each covers alone.
    let both = math.mul(source_alpha, destination_alpha);
    let [source_only, destination_only] =
        [source_alpha, destination_alpha].map(|alpha| math.sub(alpha, both));
    let [r, g, b] = [0, 1, 2].map(|channel| {
        math.weigh([(mixed[channel], both), (s[channel], source_only), (d[channel], destination_only)])
    });
    [r, g, b, math.add(source_alpha, destination_only)]
}

fn fetch_destination(code: &mut Code<'_>, pass: Pass<'_>) -> [Id; 4] {
    let multisampled = pass.has(VariantFlags::MULTISAMPLED_DESTINATION);
    let [float, vec4, ivec2] = [(Scalar::Float, 1), (Scalar::Float, 4), (Scalar::Int, 2)]
        .map(|(scalar, size)| code.vector_type(scalar, size));
    let mut operands = vec![Operand::IdRef(float), Dim::Dim2D.into()];
    operands.extend([0, 0, multisampled.into(), 1].map(Operand::LiteralBit32));
    operands.push(ImageFormat::Unknown.into());
    let image_type = code.intern(Op::TypeImage, None, operands);
    let sampler_type = code.intern(Op::TypeSampledImage, None, id_operands(&[image_type]));
    let variable = code.add_variable(StorageClass::UniformConstant, sampler_type);
    bind(code, variable, pass.layout.destination_binding());

    let sampler = code.load(variable, &[]);
    let image = code.op(Op::Image, image_type, &[sampler]);
    let position = code.load_built_in(BuiltIn::FragCoord, Scalar::Float, 4);
    let position = code.components(position);
    let position = code.vector(&position[..2]);
    let pixel = code.op(Op::ConvertFToS, ivec2, &[position]);
    let (kind, which) = if multisampled {
        code.require(Capability::SampleRateShading);
        (ImageOperands::SAMPLE, code.load_built_in(BuiltIn::SampleId, Scalar::Int, 1))
    } else {
        (ImageOperands::LOD, code.uint(0))
    };
    let operands = vec![Operand::IdRef(image), Operand::IdRef(pixel), kind.into(), Operand::IdRef(which)];
    let texel = code.emit(Op::ImageFetch, vec4, operands);
    [0, 1, 2, 3].map(|component| code.extract(texel, component))
}

/// Arithmetic on scalar floats.
struct Math<'a, 'b> {
    code: &'a mut Code<'b>,
    zero: Id,
    one: Id,
}

impl Math<'_, '_> {
    fn add(&mut self, a: Id, b: Id) -> Id {
        self.code.binary(Op::FAdd, a, b)
    }

    fn sub(&mut self, a: Id, b: Id) -> Id {
        self.code.binary(Op::FSub, a, b)
    }

    fn mul(&mut self, a: Id, b: Id) -> Id {
        self.code.binary(Op::FMul, a, b)
    }

    fn div(&mut self, a: Id, b: Id) -> Id {
        self.code.binary(Op::FDiv, a, b)
    }

    /// `a * scale + bias`.
    fn line(&mut self, a: Id, scale: f32, bias: f32) -> Id {
        let [scale, bias] = [scale, bias].map(|number| self.code.float(number));
        let scaled = self.mul(a, scale);
        self.add(scaled, bias)
    }

    /// `then` if `a <= limit`.
    fn if_at_most(&mut self, a: Id, limit: f32, then: Id, otherwise: Id) -> Id {
        let limit = self.code.float(limit);
        let holds = self.code.compare(Op::FOrdLessThanEqual, a, limit);
        self.code.select(holds, then, otherwise)
    }

    fn weigh(&mut self, terms: [(Id, Id); 3]) -> Id {
        let [a, b, c] = terms.map(|(value, weight)| self.mul(value, weight));
        let sum = self.add(a, b);
        self.add(sum, c)
    }

    /// A premultiplied colour's own colour, and its alpha.
    fn straighten(&mut self, color: [Id; 4]) -> (Rgb, Id) {
        let [r, g, b, alpha] = color.map(|component| self.code.saturate(component));
        let straight = [r, g, b].map(|channel| {
            let quotient = self.div(channel, alpha);
            self.if_at_most(alpha, 0.0, self.zero, quotient)
        });
        (straight, alpha)
    }

    fn separable(&mut self, equation: Blend, s: Id, d: Id) -> Id {
        let (product, sum) = (self.mul(s, d), self.add(s, d));
        let screen = self.sub(sum, product);
        match equation {
            Blend::Multiply => product,
            Blend::Screen => screen,
            Blend::Overlay | Blend::HardLight => {
                let (dark, light) = (self.line(product, 2.0, 0.0), self.line(screen, 2.0, -1.0));
                self.if_at_most(if equation == Blend::Overlay { d } else { s }, 0.5, dark, light)
            }
            Blend::Darken => self.code.glsl(Glsl::FMin, &[s, d]),
            Blend::Lighten => self.code.glsl(Glsl::FMax, &[s, d]),
            Blend::ColorDodge => {
                let room = self.sub(self.one, s);
                self.dodge(d, room)
            }
            Blend::ColorBurn => {
                let shade = self.sub(self.one, d);
                let burnt = self.dodge(shade, s);
                self.sub(self.one, burnt)
            }
            Blend::SoftLight => self.soft_light(s, d),
            Blend::Difference => {
                let difference = self.sub(d, s);
                self.code.glsl(Glsl::FAbs, &[difference])
            }
            _ => self.sub(screen, product),
        }
    }

    /// `min(1, a / b)`: zero where `a` is, and otherwise one where `b` is zero.
    fn dodge(&mut self, a: Id, b: Id) -> Id {
        let quotient = self.div(a, b);
        let limited = self.code.glsl(Glsl::FMin, &[quotient, self.one]);
        let limited = self.if_at_most(b, 0.0, self.one, limited);
        self.if_at_most(a, 0.0, self.zero, limited)
    }

    fn soft_light(&mut self, s: Id, d: Id) -> Id {
        let shade = self.sub(self.one, d);
        let darker = self.mul(d, shade);
        let linear = self.line(d, 16.0, -12.0);
        let quadratic = self.mul(linear, d);
        let quadratic = self.line(quadratic, 1.0, 3.0);
        let cubic = self.mul(quadratic, d);
        let root = self.code.glsl(Glsl::Sqrt, &[d]);
        let root = self.sub(root, d);
        let lighter = self.if_at_most(d, 0.25, cubic, root);
        let reach = self.if_at_most(s, 0.5, darker, lighter);
        let strength = self.line(s, 2.0, -1.0);
        let change = self.mul(strength, reach);
        self.add(d, change)
    }

    fn luminance(&mut self, color: Rgb) -> Id {
        let terms = [0, 1, 2].map(|channel| (color[channel], self.code.float(LUMINANCE[channel])));
        self.weigh(terms)
    }

    /// The least channel and the greatest.
    fn range(&mut self, [r, g, b]: Rgb) -> [Id; 2] {
        [Glsl::FMin, Glsl::FMax].map(|pick| {
            let first = self.code.glsl(pick, &[r, g]);
            self.code.glsl(pick, &[first, b])
        })
    }

    /// `base` at the luminance of `model`, drawn towards grey as far as it must be to stay in range.
    fn with_luminance(&mut self, base: Rgb, model: Rgb) -> Rgb {
        let [own, grey] = [base, model].map(|color| self.luminance(color));
        let offsets = base.map(|channel| self.sub(channel, own));
        let [lowest, highest] = self.range(offsets);
        let (below, headroom) = (self.sub(self.zero, lowest), self.sub(self.one, grey));
        let fits = [self.dodge(grey, below), self.dodge(headroom, highest)];
        let scale = self.code.glsl(Glsl::FMin, &fits);
        offsets.map(|offset| {
            let offset = self.mul(offset, scale);
            self.add(grey, offset)
        })
    }

    fn with_saturation_and_luminance(&mut self, base: Rgb, saturated: Rgb, model: Rgb) -> Rgb {
        let [own, wanted] = [base, saturated].map(|color| {
            let [lowest, highest] = self.range(color);
            self.sub(highest, lowest)
        });
        let scale = self.div(wanted, own);
        let scale = self.if_at_most(own, 0.0, self.zero, scale);
        let stretched = base.map(|channel| self.mul(channel, scale));
        self.with_luminance(stretched, model)
    }
}
