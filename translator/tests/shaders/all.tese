#version 450
layout(triangles, fractional_odd_spacing, cw) in;
layout(location = 0) in vec2 corner[];
layout(location = 1) patch in vec4 middle[2];
layout(location = 0, xfb_buffer = 1, xfb_offset = 8) out vec2 place;

void main() {
    place = mix(corner[0], corner[2], gl_TessCoord.xy) * gl_TessLevelOuter[1];
    gl_Position = gl_in[1].gl_Position + middle[1];
}
