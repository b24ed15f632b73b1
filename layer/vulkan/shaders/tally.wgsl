// Makes a query's result from the values of its samples, as `Formula::apply` in `src/recorder/formula.rs` does.
// Numbers have 64 bits, the low word first.

struct Parameters {
    // What the result starts from.
    base: vec2u,
    // The bits of the sum that count.
    mask: vec2u,
    // With 32 bits after the point.
    scale: vec2u,
    most: vec2u,
    // `count` values are added from `added` on and taken off from `subtracted` on, `stride` apart.
    count: u32,
    stride: u32,
    added: u32,
    subtracted: u32,
    // Where the result goes, and how many bytes it has.
    offset: u32,
    bytes: u32,
}

const NONE = 0xffffffffu;

var<immediate> parameters: Parameters;
@group(0) @binding(0) var<storage> values: array<vec2u>;
@group(0) @binding(1) var<storage, read_write> results: array<u32>;

fn add(a: vec2u, b: vec2u) -> vec2u {
    let low = a.x + b.x;
    return vec2u(low, a.y + b.y + u32(low < a.x));
}

fn subtract(a: vec2u, b: vec2u) -> vec2u {
    return vec2u(a.x - b.x, a.y - b.y - u32(a.x < b.x));
}

fn multiply(a: u32, b: u32) -> vec2u {
    let parts = (vec4u(a, a >> 16u, a, a >> 16u) & vec4u(0xffffu)) * (vec4u(b, b, b >> 16u, b >> 16u) & vec4u(0xffffu));
    let middle = add(vec2u(parts.y << 16u, parts.y >> 16u), vec2u(parts.z << 16u, parts.z >> 16u));
    return add(parts.xw, middle);
}

fn scaled(a: vec2u, scale: vec2u) -> vec2u {
    let outer = vec2u(multiply(a.x, scale.x).y, a.y * scale.y);
    return add(outer, add(multiply(a.x, scale.y), multiply(a.y, scale.x)));
}

@compute @workgroup_size(1)
fn main() {
    var sum = parameters.base;
    for (var sample = 0u; sample < parameters.count; sample++) {
        sum = add(sum, values[sample * parameters.stride + parameters.added]);
        if parameters.subtracted != NONE {
            sum = subtract(sum, values[sample * parameters.stride + parameters.subtracted]);
        }
    }
    var result = scaled(sum & parameters.mask, parameters.scale);
    let most = parameters.most;
    if result.y > most.y || (result.y == most.y && result.x > most.x) {
        result = most;
    }
    // The offset need not be a multiple of 4.
    for (var byte = 0u; byte < parameters.bytes; byte++) {
        let at = parameters.offset + byte;
        let value = extractBits(result[byte / 4u], byte % 4u * 8u, 8u);
        results[at / 4u] = insertBits(results[at / 4u], value, at % 4u * 8u, 8u);
    }
}
