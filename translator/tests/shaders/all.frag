#version 450
layout(location = 0) in vec2 place;
layout(location = 1) flat in ivec2 cell;
layout(location = 0) out vec4 colors[2];
layout(binding = 0) uniform sampler2D pictures[2];
layout(binding = 2) uniform sampler2DArrayShadow shadows;
layout(binding = 3) uniform isampler2DMS samples;
layout(binding = 4) uniform sampler2DRect rectangle;
layout(binding = 5) uniform samplerCube sky;
layout(binding = 6) uniform usamplerBuffer texels;

vec4 look(sampler2D picture) { return textureProjOffset(picture, place.xyx, ivec2(1), 2.0); }

void main() {
    if (!gl_FrontFacing || any(isnan(place))) discard;
    colors[0] = look(pictures[cell.x]) + textureGrad(pictures[0], place, dFdx(place), fwidth(place));
    colors[1] = textureGatherOffset(pictures[1], interpolateAtOffset(place, gl_PointCoord), cell, 2);
    colors[1] += texture(shadows, gl_FragCoord) * texelFetch(samples, cell, gl_SampleID);
    colors[cell.y] *= texture(rectangle, place) + textureLod(sky, place.xxy, 1.0) + texelFetch(texels, 3);
    colors[0].xy += textureSize(sky, 0) * textureQueryLod(pictures[0], place) + textureSize(rectangle);
    gl_FragDepth = cell.x > 0 ? unpackHalf2x16(cell.y).x : place[cell.x];
    gl_SampleMask[0] = bitfieldExtract(cell.x, 1, 2);
}
