// A blit is this file, one way of reading (`read_*.wgsl`) and one way of writing (`write_*.wgsl`).

fn source_position(fragment: Fragment) -> vec2f {
    return (floor(fragment.position.xy) + 0.5) * parameters.scale + parameters.offset;
}

fn clamped(texel: vec2f) -> vec2i {
    return clamp(vec2i(floor(texel)), vec2i(0), vec2i(textureDimensions(source)) - 1);
}

// Filters by hand, since not every format can be sampled linearly.
fn fetch(fragment: Fragment) -> vec4<INPUT> {
    let position = source_position(fragment);
    if parameters.linear == 0u {
        return load(clamped(position), fragment);
    }
    let corner = position - 0.5;
    let weight = fract(corner);
    var rows: array<vec4f, 2>;
    for (var row = 0; row < 2; row++) {
        let left = load(clamped(corner + vec2f(0.0, f32(row))), fragment);
        let right = load(clamped(corner + vec2f(1.0, f32(row))), fragment);
        rows[row] = mix(vec4f(left), vec4f(right), weight.x);
    }
    return vec4<INPUT>(mix(rows[0], rows[1], weight.y));
}
