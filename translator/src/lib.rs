//! GLSL, ARB assembly and fixed-function state in, Vulkan SPIR-V out.
