#version 300 es
precision mediump float; invariant gl_Position;
layout(std140) uniform; uniform B { highp mat2x3 m[2]; bvec2 b; }; in ivec2 i; centroid out vec3 o[2];
void main() { const int n = int(2.5) << 1; lowp float a[n]; o = vec3[](m[i.x][1], vec3(a.length(), b)); gl_PointSize = 1e1f; }
