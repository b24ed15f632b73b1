#version 120
#extension GL_EXT_gpu_shader4 : enable
#define PASTE(a, b) a ## b
#if defined(PASTE) && (__VERSION__ >> 1) % 7 != 0
#line 7 1
struct S { vec2 a[2]; bool b; }; uniform S s; uniform sampler2DShadow t; flat varying unsigned int n;
#else
#error no
#endif
const mat2 m = transpose(mat2(1, 2, 3, 4)); float v[];
float f(inout float x, S y) { return y.b ? x++ : y.a[n].x; }
void main() { gl_FragData[1] = shadow2D(t, gl_TexCoord[2].stp) * PASTE(vec, 4)(m * vec2(s == s), f(v[1], s), gl_Fog.end); }
