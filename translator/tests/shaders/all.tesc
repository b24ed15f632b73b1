#version 450
layout(vertices = 3) out;
layout(location = 0) in vec2 place[];
layout(location = 0) out vec2 corner[];
layout(location = 1) patch out vec4 middle[2];

void main() {
    corner[gl_InvocationID] = place[gl_PatchVerticesIn - 1];
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    barrier();
    middle[gl_PrimitiveID] = corner[0].xyxy;
    gl_TessLevelOuter = float[](1, 2, 3, 4);
    gl_TessLevelInner[0] = 2.0;
}
