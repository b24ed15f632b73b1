#version 450
layout(lines, invocations = 2) in;
layout(points, max_vertices = 4) out;
layout(location = 0) in Corner { vec2 place; } corners[];
layout(location = 0) out vec2 place;
layout(location = 1, stream = 1) out int other;

void main() {
    int i = 0;
    do {
        switch (i + gl_InvocationID) {
            case 0: place = corners[i].place;
            default: gl_Layer = gl_PrimitiveIDIn;
            case 2: case 3: other = i; break;
            case 4: return;
        }
        gl_Position = gl_in[i].gl_Position;
        EmitStreamVertex(0);
    } while (++i < 2);
    EndStreamPrimitive(1);
}
