#version 460
struct Light { vec3 direction; float weights[2]; };
layout(location = 0) in vec4 position;
layout(location = 1) in mat2 twist;
layout(location = 3) in dvec2 wide;
layout(location = 0) out vec2 place;
layout(location = 0, component = 2) out float fog;
layout(location = 1) out Extra { flat ivec2 cell; vec3 shades[2]; } extra;
layout(location = 0) uniform Light lights[2];
layout(location = 9) uniform vec4 tint = vec4(1, 2, 3, 4);
layout(binding = 1, std140) uniform Matrices { layout(row_major) mat3x4 bones[2]; Light key; } sets[2];
float total;

float add(inout float sum, Light light) { return sum += light.weights[gl_VertexID & 1]; }

void main() {
    float table[300];
    for (int i = 0; i < 4 && total < 9.0; ++i) {
        if (i == gl_InstanceID) continue;
        table[i] = add(total, lights[i]);
    }
    place = inverse(twist) * vec2(wide) + modf(position.xy, place);
    fog = table[gl_BaseVertex] + determinant(transpose(twist)) + add(fog, sets[1].key);
    extra.cell = ivec2(place) >> 1;
    extra.shades[gl_DrawID] = cross(position * sets[0].bones[1], tint.xyz);
    gl_Position = position * dot(tint, position);
    gl_ClipDistance[1] = length(place);
}
