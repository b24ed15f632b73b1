// Turns tightly packed texels into rows of pixels. An invocation makes one word of one row.
//
// It follows `numbers.wgsl`. Without CONVERTS, fields are only moved.

struct Parameters {
    // Of red, green, blue and alpha: a byte each for the offset, the bits and the number.
    texel: vec4u,
    pixel: vec4u,
    // The alpha of a texel that has none, as the pixel holds it.
    opaque: u32,
    texel_bytes: u32,
    pixel_bytes: u32,
    width: u32,
    height: u32,
    // In bytes. Sums wrap, so rows may run backwards.
    first_row: u32,
    row_stride: u32,
    image_stride: u32,
    swapped_bytes: u32,
    clamps: u32,
    sums: u32,
    is_color: u32,
}

var<immediate> parameters: Parameters;
@group(0) @binding(0) var<storage> texels: array<u32>;
@group(0) @binding(1) var<storage, read_write> pixels: array<atomic<u32>>;

fn field(packed: u32) -> Field {
    return Field(packed & 0xffu, (packed >> 8u) & 0xffu, packed >> 16u);
}

// `texel` is in bytes. No field straddles two words.
fn load(texel: u32, source: Field) -> u32 {
    let bit = texel % 4u * 8u + source.offset;
    return (texels[texel / 4u + bit / 32u] >> (bit % 32u)) & ones(source.bits);
}

fn load_real(texel: u32, source: Field) -> u32 {
    if source.bits == 0u {
        return 0u;
    }
    let real = to_real(load(texel, source), source);
    return select(real, saturated(real), parameters.clamps != 0u);
}

fn luminance(texel: u32) -> u32 {
    var sum = 0.0;
    for (var channel = 0; channel < 3; channel++) {
        let sources = parameters.texel;
        sum += bitcast<f32>(load_real(texel, field(sources[channel])));
    }
    let real = bitcast<u32>(sum);
    return select(real, min(real, ONE), parameters.clamps != 0u);
}

fn converted(texel: u32, channel: u32, source: Field, goal: Field) -> u32 {
    let value = load(texel, source);
    let is_alike = source.bits == goal.bits && source.number == goal.number;
    if !CONVERTS || (is_alike && (parameters.clamps | parameters.sums) == 0u) {
        return value;
    }
    if source.number >= UINT {
        return clamped_integer(value, source, goal);
    }
    if parameters.is_color == 0u && source.number == UNORM && goal.number != FLOAT {
        return renormalized(value, source.bits, goal.bits - u32(goal.number == SNORM));
    }
    var real: u32;
    if parameters.sums != 0u && channel == 0u {
        real = luminance(texel);
    } else {
        real = load_real(texel, source);
    }
    return from_real(real, goal, parameters.is_color != 0u);
}

fn swapped(word: u32) -> u32 {
    let pairs = ((word & 0x00ff00ffu) << 8u) | ((word >> 8u) & 0x00ff00ffu);
    let reversed = select(pairs, (pairs << 16u) | (pairs >> 16u), parameters.swapped_bytes == 4u);
    return select(word, reversed, parameters.swapped_bytes > 1u);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let row = parameters.first_row + id.y * parameters.row_stride + id.z * parameters.image_stride;
    let word = row / 4u + id.x;
    // The bytes of the row that lie in the word.
    let start = max(word * 4u, row) - row;
    let end = min(word * 4u + 4u - row, parameters.width * parameters.pixel_bytes);
    let first_texel = (id.z * parameters.height + id.y) * parameters.width;
    let sources = parameters.texel;
    let goals = parameters.pixel;

    var bits = 0u;
    var covered = 0u;
    for (var x = start / parameters.pixel_bytes; x * parameters.pixel_bytes < end; x++) {
        for (var channel = 0u; channel < 4u; channel++) {
            let source = field(sources[channel]);
            let goal = field(goals[channel]);
            // It wraps for a field before the word.
            let shift = (row + x * parameters.pixel_bytes - word * 4u) * 8u + goal.offset;
            if goal.bits != 0u && shift < 32u {
                var value = select(0u, parameters.opaque, channel == 3u);
                if source.bits != 0u {
                    value = converted((first_texel + x) * parameters.texel_bytes, channel, source, goal);
                }
                bits |= (value & ones(goal.bits)) << shift;
                covered |= ones(goal.bits) << shift;
            }
        }
    }

    if covered == 0xffffffffu {
        atomicStore(&pixels[word], swapped(bits));
    } else if covered != 0u {
        // The rest of the word is padding, or another row's.
        atomicAnd(&pixels[word], ~swapped(covered));
        atomicOr(&pixels[word], swapped(bits));
    }
}
