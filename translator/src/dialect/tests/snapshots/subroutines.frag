#version 430
uniform Shared {
    bvec2 flags;
    layout(row_major) mat2 turn;
};
uniform float gain = 0.5;
out float shade;

subroutine float Curve(float x);
layout(location = 3) subroutine uniform Curve curves[2];

layout(index = 7) subroutine(Curve) float same(float x) { return x; }
subroutine(Curve) float negated(float x) { return -x; }

void main() {
    shade = curves[int(flags.x)](gain);
}
