@group(0) @binding(0) var source: texture_multisampled_2d<f32>;

struct Fragment {
    @builtin(position) position: vec4f,
}

fn load(texel: vec2i, fragment: Fragment) -> vec4f {
    let samples = textureNumSamples(source);
    var sum = vec4f(0.0);
    for (var sample = 0u; sample < samples; sample++) {
        sum += textureLoad(source, texel, sample);
    }
    return sum / f32(samples);
}
