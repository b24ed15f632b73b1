// Turns tightly packed texels into rows of pixels. An invocation makes one word of one row.
//
// It follows `numbers.wgsl`. Without CONVERTS, fields are only moved. With WORDS, each texel and each pixel is
// one whole word, as when a window is captured, and that is twice as fast on lavapipe.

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

// The value of each channel. No field straddles two words.
fn load(index: u32) -> vec4u {
    let byte = index * parameters.texel_bytes;
    let bit = (parameters.texel & vec4u(0xffu)) + byte % 4u * 8u;
    var words = vec4u(texels[byte / 4u]);
    for (var word = 1u; word < parameters.texel_bytes / 4u; word++) {
        words = select(words, vec4u(texels[byte / 4u + word]), bit / 32u == vec4u(word));
    }
    return (words >> (bit % 32u)) & masks(parameters.texel);
}

fn masks(fields: vec4u) -> vec4u {
    let bits = (fields >> vec4u(8u)) & vec4u(0xffu);
    return select(vec4u(0xffffffffu) >> ((32u - bits) % 32u), vec4u(), bits == vec4u());
}

fn union_of(parts: vec4u) -> u32 {
    return parts.x | parts.y | parts.z | parts.w;
}

fn converted(values: vec4u, channel: u32) -> u32 {
    let sources = parameters.texel;
    let goals = parameters.pixel;
    let source = field(sources[channel]);
    let goal = field(goals[channel]);
    if source.bits == goal.bits && source.number == goal.number && (parameters.clamps | parameters.sums) == 0u {
        return values[channel];
    }
    if source.number >= UINT {
        return clamped_integer(values[channel], source, goal);
    }
    if parameters.is_color == 0u && source.number == UNORM && goal.number != FLOAT {
        return renormalized(values[channel], source.bits, goal.bits - u32(goal.number == SNORM));
    }
    var real = clamped(to_real(values[channel], source));
    if parameters.sums != 0u && channel == 0u {
        for (var other = 1u; other < 3u && sources[other] != 0u; other++) {
            let term = clamped(to_real(values[other], field(sources[other])));
            real = bitcast<u32>(bitcast<f32>(real) + bitcast<f32>(term));
        }
        real = select(real, min(real & ~SIGN, ONE), parameters.clamps != 0u);
    }
    return from_real(real, goal, parameters.is_color != 0u);
}

fn clamped(real: u32) -> u32 {
    return select(real, saturated(real), parameters.clamps != 0u);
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
    let first_texel = (id.z * parameters.height + id.y) * parameters.width;
    let is_missing = parameters.texel == vec4u();
    let defaults = vec4u(0u, 0u, 0u, parameters.opaque);
    if WORDS {
        if id.x < parameters.width {
            let texel = vec4u(texels[first_texel + id.x]) >> (parameters.texel % 32u);
            let values = select(texel, defaults, is_missing) & masks(parameters.pixel);
            atomicStore(&pixels[word], union_of(values << (parameters.pixel % 32u)));
        }
        return;
    }
    // The bytes of the row that lie in the word.
    let start = max(word * 4u, row) - row;
    let end = min(word * 4u + 4u - row, parameters.width * parameters.pixel_bytes);

    var bits = 0u;
    var covered = 0u;
    for (var x = start / parameters.pixel_bytes; x * parameters.pixel_bytes < end; x++) {
        // They wrap for fields before the word.
        let shifts = (parameters.pixel & vec4u(0xffu)) + (row + x * parameters.pixel_bytes - word * 4u) * 8u;
        let kept = select(vec4u(), masks(parameters.pixel), shifts < vec4u(32u));
        let texel = load(first_texel + x);
        var values = select(texel, defaults, is_missing);
        if CONVERTS {
            // Neighbours need different channels, and this way convert them side by side.
            var left = union_of(select(vec4u(), vec4u(1u, 2u, 4u, 8u), (kept != vec4u()) & !is_missing));
            for (; left != 0u; left &= left - 1u) {
                let channel = firstTrailingBit(left);
                values = select(values, vec4u(converted(texel, channel)), vec4u(0u, 1u, 2u, 3u) == vec4u(channel));
            }
        }
        bits |= union_of((values & kept) << (shifts % 32u));
        covered |= union_of(kept << (shifts % 32u));
    }

    if covered == 0xffffffffu {
        atomicStore(&pixels[word], swapped(bits));
    } else if covered != 0u {
        // The rest of the word is padding, or another row's.
        atomicAnd(&pixels[word], ~swapped(covered));
        atomicOr(&pixels[word], swapped(bits));
    }
}
