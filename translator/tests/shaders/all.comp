#version 460
layout(local_size_x = 4, local_size_y = 2) in;
layout(binding = 0, std430) buffer Results { uint count; vec3 origin; mat2 values[]; } results;
layout(binding = 0, offset = 4) uniform atomic_uint counters[2];
layout(binding = 1, r32ui) uniform uimage2DArray image;
shared uint sums[8];

uint next(atomic_uint counter) { return atomicCounterIncrement(counter); }

void main() {
    uint carry, index = gl_LocalInvocationIndex;
    sums[index] = uaddCarry(next(counters[1]), gl_WorkGroupSize.x, carry);
    memoryBarrierShared();
    barrier();
    atomicCompSwap(results.count, atomicAdd(sums[0], carry), atomicCounter(counters[index]));
    ivec3 place = ivec3(gl_GlobalInvocationID) % imageSize(image);
    imageStore(image, place, imageLoad(image, place) + imageAtomicMax(image, place, 1u));
    if (anyInvocation(index > 1)) results.values[results.values.length() - 1] = outerProduct(results.origin.xy, vec2(2));
}
