// Goes before every file that draws. The build script adds the aliases and constants that each names in capitals.

struct Parameters {
    color: vec4u,
    // A fragment at position p shows the source at p * scale + offset.
    scale: vec2f,
    offset: vec2f,
    linear: u32,
    stencil_bit: u32,
}

var<immediate> parameters: Parameters;
