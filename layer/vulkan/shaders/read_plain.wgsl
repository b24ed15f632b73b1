@group(0) @binding(0) var source: texture_2d<INPUT>;

struct Fragment {
    @builtin(position) position: vec4f,
}

fn load(texel: vec2i, fragment: Fragment) -> vec4<INPUT> {
    return textureLoad(source, texel, 0);
}
