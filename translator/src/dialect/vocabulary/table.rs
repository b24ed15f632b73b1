//! Every keyword and built-in name, with the languages that have it. Braces list alternatives, and an
//! extension's name leaves out the `GL_`.

use super::Class::{Function, Keyword, Qualifier, Reserved, Type, Variable};
use super::{Row, row};
use crate::dialect::extensions::NEVER;

const GPU_SHADER4: &str = "EXT_gpu_shader4";
const INTEGER_FUNCTIONS: &str = "ARB_gpu_shader5 MESA_shader_integer_functions";
const IMAGES: &str = "ARB_shader_image_load_store";
const IMAGES_OR_BUFFERS: &str = "ARB_shader_image_load_store ARB_shader_storage_buffer_object";
const TESSELLATION: &str = "ARB_tessellation_shader EXT_tessellation_shader OES_tessellation_shader";
const SAMPLE_VARIABLES: &str = "ARB_sample_shading OES_sample_variables";
const INTERPOLATE_AT: &str = "ARB_gpu_shader5 OES_shader_multisample_interpolation";
const CUBE_ARRAYS: &str = "ARB_texture_cube_map_array EXT_texture_cube_map_array OES_texture_cube_map_array";
const TEXTURE_BUFFERS: &str = "EXT_texture_buffer OES_texture_buffer";

pub(super) const KEYWORDS: &[Row] = &[
    row(Keyword, "break continue discard do else false for if return struct true while", 110, 100),
    row(Keyword, "case default switch", 130, 300),
    row(Keyword, "precision", 130, 100),
    row(Qualifier, "attribute const in inout out uniform varying", 110, 100),
    row(Qualifier, "invariant", 120, 100),
    row(Qualifier, "centroid", 120, 300).or(GPU_SHADER4),
    row(Qualifier, "{high,medium,low}p", 130, 100),
    row(Qualifier, "flat smooth", 130, 300),
    row(Qualifier, "noperspective", 130, NEVER).or("NV_shader_noperspective_interpolation"),
    row(Qualifier, "flat noperspective", NEVER, NEVER).or(GPU_SHADER4).needs(130),
    row(Qualifier, "layout", 140, 300).or(
        "AMD_conservative_depth ARB_conservative_depth ARB_explicit_attrib_location \
         ARB_explicit_uniform_location ARB_fragment_coord_conventions ARB_separate_shader_objects \
         ARB_shading_language_420pack ARB_uniform_buffer_object ARB_shader_image_load_store \
         ARB_shader_atomic_counters ARB_compute_shader ARB_post_depth_coverage EXT_separate_shader_objects",
    ),
    row(Qualifier, "patch", 400, 320).or(TESSELLATION),
    row(Qualifier, "sample", 400, 320).or(INTERPOLATE_AT),
    row(Qualifier, "precise", 400, 320).or("ARB_gpu_shader5 EXT_gpu_shader5 OES_gpu_shader5"),
    row(Qualifier, "subroutine", 400, NEVER).or("ARB_shader_subroutine"),
    row(Qualifier, "coherent readonly restrict volatile writeonly", 420, 310).or(IMAGES_OR_BUFFERS),
    row(Qualifier, "buffer", 430, 310).or("ARB_shader_storage_buffer_object"),
    row(Qualifier, "shared", 430, 310).or("ARB_compute_shader"),
    row(Type, "void bool int float {,b,i}vec{2,3,4} mat{2,3,4} sampler{2D,Cube}", 110, 100),
    row(Type, "mat{2,3,4}x{2,3,4}", 120, 300),
    row(Type, "uint uvec{2,3,4} samplerCubeShadow {i,u}sampler{2D,3D,Cube,2DArray}", 130, 300),
    row(Type, "{i,u}sampler1D{,Array}", 130, NEVER),
    row(Type, "unsigned uvec{2,3,4} samplerCubeShadow {i,u}sampler{1D,2D}{,Array}", NEVER, NEVER)
        .or(GPU_SHADER4)
        .needs(130),
    row(Type, "{i,u}sampler{3D,Cube} sampler{1,2}DArray{,Shadow}", NEVER, NEVER).or(GPU_SHADER4).needs(130),
    row(Type, "double dvec{2,3,4} dmat{2,3,4} dmat{2,3,4}x{2,3,4}", 400, NEVER)
        .or("ARB_gpu_shader_fp64 ARB_vertex_attrib_64bit EXT_vertex_attrib_64bit"),
    row(Type, "{,u}int64_t {i,u}64vec{2,3,4}", NEVER, NEVER).or("ARB_gpu_shader_int64"),
    row(Type, "sampler1D{,Shadow} sampler2DRect{,Shadow}", 110, NEVER),
    row(Type, "sampler3D", 110, 300).or("OES_texture_3D"),
    row(Type, "sampler2DShadow", 110, 300).or("EXT_shadow_samplers"),
    row(Type, "sampler1DArray{,Shadow}", 130, NEVER).or("EXT_texture_array"),
    row(Type, "sampler2DArray{,Shadow}", 130, 300).or("EXT_texture_array"),
    row(Type, "{i,u}sampler2DRect", 140, NEVER).or(GPU_SHADER4).needs(140),
    row(Type, "{,i,u}samplerBuffer", 140, 320).or(TEXTURE_BUFFERS),
    row(Type, "{,i,u}samplerBuffer", NEVER, NEVER).or(GPU_SHADER4).needs(140),
    row(Type, "{,i,u}sampler2DMS", 150, 310).or("ARB_texture_multisample"),
    row(Type, "{,i,u}sampler2DMSArray", 150, 320)
        .or("ARB_texture_multisample OES_texture_storage_multisample_2d_array"),
    row(Type, "{,i,u}samplerCubeArray samplerCubeArrayShadow", 400, 320).or(CUBE_ARRAYS),
    row(Type, "samplerExternalOES", NEVER, NEVER).or("OES_EGL_image_external OES_EGL_image_external_essl3"),
    row(Type, "atomic_uint", 420, 310).or("ARB_shader_atomic_counters"),
    row(Type, "{,i,u}image{2D,3D,Cube,2DArray}", 420, 310).or(IMAGES),
    row(Type, "{,i,u}image{1D,1DArray,2DRect,2DMS,2DMSArray}", 420, NEVER).or(IMAGES),
    row(Type, "{,i,u}imageBuffer", 420, 320)
        .or("ARB_shader_image_load_store EXT_texture_buffer OES_texture_buffer"),
    row(Type, "{,i,u}imageCubeArray", 420, 320)
        .or("ARB_shader_image_load_store EXT_texture_cube_map_array OES_texture_cube_map_array"),
];

/// These rows count only where no keyword row does.
pub(super) const RESERVED: &[Row] = &[
    row(Reserved, "asm cast class default double dvec{2,3,4} enum extern external fixed", 110, 100),
    row(
        Reserved,
        "{f,h}vec{2,3,4} goto half inline input interface long namespace noinline output",
        110,
        100,
    ),
    row(Reserved, "public sampler3DRect short sizeof static switch template this typedef", 110, 100),
    row(Reserved, "union unsigned using volatile", 110, 100),
    row(Reserved, "packed", 110, 100).until(130, 100),
    row(Reserved, "{high,medium,low}p precision", 120, NEVER),
    row(Reserved, "flat sampler{1D,3D} sampler{1D,2D}Shadow sampler2DRect{,Shadow}", NEVER, 100),
    row(Reserved, "superp", 130, 100),
    row(Reserved, "active common filter partition {,i,u}samplerBuffer image{1,2}D{,Array}Shadow", 130, 300),
    row(Reserved, "{,i,u}image{1D,2D,3D,Cube,1DArray,2DArray,Buffer}", 130, 300),
    row(Reserved, "row_major", 130, NEVER).until(130, NEVER),
    row(Reserved, "resource", 420, 300),
    row(Reserved, "atomic_uint coherent noperspective patch readonly restrict sample subroutine", NEVER, 300),
    row(
        Reserved,
        "writeonly {,i,u}sampler{1D,1DArray,2DRect,2DMS,2DMSArray} sampler1DArrayShadow",
        NEVER,
        300,
    ),
    // Keywords to glslang alone. Listed here, they are renamed like the keywords of later versions.
    row(Reserved, "{device,queuefamily,workgroup,subgroup,shadercall}coherent nonprivate", NEVER, NEVER),
    row(Reserved, "pervertex{NV,EXT}", NEVER, NEVER),
];

pub(super) const FUNCTIONS: &[Row] = &[
    row(Function, "radians degrees {,a}{sin,cos,tan} pow {exp,log}{,2} {,inverse}sqrt abs sign", 110, 100),
    row(Function, "floor ceil fract mod min max clamp mix {,smooth}step length distance dot cross", 110, 100),
    row(Function, "normalize faceforward reflect refract matrixCompMult any all not", 110, 100),
    row(Function, "{less,greater}Than{,Equal} equal notEqual", 110, 100),
    row(Function, "dFdx dFdy fwidth", 110, 300).or("OES_standard_derivatives"),
    row(Function, "noise{1,2,3,4}", 110, NEVER),
    row(Function, "ftransform", 110, NEVER).legacy(),
    row(Function, "outerProduct transpose", 120, 300),
    row(Function, "{,a}{sin,cos,tan}h trunc round roundEven modf isnan isinf", 130, 300),
    row(Function, "round truncate", NEVER, NEVER).or(GPU_SHADER4).needs(130),
    row(Function, "inverse", 140, 300),
    row(Function, "determinant", 150, 300),
    row(Function, "floatBitsTo{Int,Uint} {int,uint}BitsToFloat", 330, 300)
        .or("ARB_shader_bit_encoding ARB_gpu_shader5"),
    row(Function, "fma", 400, 320).or("ARB_gpu_shader5 ARB_gpu_shader_fp64 EXT_gpu_shader5 OES_gpu_shader5"),
    row(Function, "frexp ldexp", 400, 310)
        .or("ARB_gpu_shader5 ARB_gpu_shader_fp64 MESA_shader_integer_functions"),
    row(Function, "bitfield{Extract,Insert,Reverse} bitCount find{L,M}SB", 400, 310).or(INTEGER_FUNCTIONS),
    row(Function, "uaddCarry usubBorrow {u,i}mulExtended", 400, 310).or(INTEGER_FUNCTIONS),
    row(Function, "{,un}packUnorm2x16", 400, 300).or("ARB_gpu_shader5 ARB_shading_language_packing"),
    row(Function, "{,un}pack{U,S}norm4x8", 400, 310).or("ARB_gpu_shader5 ARB_shading_language_packing"),
    row(Function, "{,un}pack{Snorm,Half}2x16", 420, 300).or("ARB_shading_language_packing"),
    row(Function, "{,un}packDouble2x32", 400, NEVER).or("ARB_gpu_shader_fp64"),
    row(Function, "{,un}pack{Int,Uint}2x32 doubleBitsTo{Int,Uint}64 {int,uint}64BitsToDouble", NEVER, NEVER)
        .or("ARB_gpu_shader_int64"),
    row(Function, "{min,max,mid}3", NEVER, NEVER).or("AMD_shader_trinary_minmax"),
    row(Function, "{dFdx,dFdy,fwidth}{Fine,Coarse}", 450, NEVER).or("ARB_derivative_control"),
    row(Function, "interpolateAt{Centroid,Sample,Offset}", 400, 320).or(INTERPOLATE_AT),
    row(Function, "EmitVertex EndPrimitive", 110, 310),
    row(Function, "EmitStreamVertex EndStreamPrimitive", 400, NEVER).or("ARB_gpu_shader5"),
    row(Function, "barrier", 400, 310).or("ARB_tessellation_shader ARB_compute_shader"),
    row(Function, "memoryBarrier", 420, 310).or("ARB_shader_image_load_store ARB_compute_shader"),
    row(Function, "memoryBarrier{AtomicCounter,Buffer,Image,Shared} groupMemoryBarrier", 430, 310)
        .or("ARB_compute_shader"),
    row(Function, "atomicCounter{,Increment,Decrement}", 420, 310).or("ARB_shader_atomic_counters"),
    row(Function, "atomicCounter{Add,Subtract,Min,Max,And,Or,Xor,Exchange,CompSwap}", 460, NEVER),
    row(Function, "atomicCounter{Add,Subtract,Min,Max,And,Or,Xor,Exchange,CompSwap}ARB", NEVER, NEVER)
        .or("ARB_shader_atomic_counter_ops"),
    row(Function, "atomic{Add,Min,Max,And,Or,Xor,Exchange,CompSwap}", 430, 310)
        .or("ARB_shader_storage_buffer_object ARB_compute_shader"),
    row(Function, "image{Load,Store} imageAtomic{Add,Min,Max,And,Or,Xor,Exchange,CompSwap}", 420, 310)
        .or(IMAGES),
    row(Function, "imageSize", 430, 310).or("ARB_shader_image_size"),
    row(Function, "{texture,image}Samples", 450, NEVER).or("ARB_shader_texture_image_samples"),
    row(Function, "anyInvocation allInvocations{,Equal}", 460, NEVER),
    row(Function, "{anyInvocation,allInvocations,allInvocationsEqual}ARB", NEVER, NEVER)
        .or("ARB_shader_group_vote"),
    row(Function, "{ballot,readInvocation,readFirstInvocation}ARB", NEVER, NEVER).or("ARB_shader_ballot"),
    row(Function, "clock{,2x32}ARB", NEVER, NEVER).or("ARB_shader_clock"),
    row(Function, "textureSize texture{,Proj}{,Lod,Grad}{,Offset} texelFetch{,Offset}", 130, 300),
    row(Function, "texture{,Size,Lod,Grad}", NEVER, NEVER).or("ARB_texture_cube_map_array").needs(130),
    row(Function, "textureGather{,Offset}", 400, 310).or("ARB_texture_gather ARB_gpu_shader5"),
    row(Function, "textureGatherOffsets", 400, 320).or("ARB_gpu_shader5 EXT_gpu_shader5 OES_gpu_shader5"),
    row(Function, "textureQueryLod", 400, NEVER),
    row(Function, "textureQueryL{OD,od}", NEVER, NEVER).or("ARB_texture_query_lod").needs(150),
    row(Function, "textureQueryLevels", 430, NEVER).or("ARB_texture_query_levels").needs(430),
    // The lookups that name their sampler.
    row(Function, "texture2D{,Proj} textureCube", 110, 100).until(NEVER, 100),
    row(Function, "texture3D{,Proj}", 110, NEVER).or("OES_texture_3D"),
    row(Function, "{texture1D,shadow1D,shadow2D,texture2DRect,shadow2DRect}{,Proj}", 110, NEVER),
    row(Function, "texture2D{,Proj}Lod textureCubeLod", 110, 100).until(NEVER, 100).outside_fragment(),
    row(Function, "{texture1D,texture3D,shadow1D,shadow2D}{,Proj}Lod", 110, NEVER).outside_fragment(),
    row(Function, "texture3D{,Proj}Lod", NEVER, NEVER).or("OES_texture_3D"),
    row(Function, "{texture1D,texture2D,texture3D,shadow1D,shadow2D}{,Proj}Lod textureCubeLod", 130, NEVER)
        .or("ARB_shader_texture_lod EXT_gpu_shader4"),
    row(
        Function,
        "{texture,shadow}{1D,2D,2DRect}{,Proj}GradARB texture{3D,3DProj,Cube}GradARB",
        NEVER,
        NEVER,
    )
    .or("ARB_shader_texture_lod"),
    row(Function, "texture{2D,2DProj,Cube}{Lod,Grad}EXT", NEVER, NEVER).or("EXT_shader_texture_lod"),
    row(Function, "shadow2D{,Proj}EXT", NEVER, NEVER).or("EXT_shadow_samplers"),
    row(Function, "{texture1D,texture2D,shadow1D}Array{,Lod} shadow2DArray", NEVER, NEVER)
        .or("EXT_texture_array EXT_gpu_shader4"),
    row(Function, "{texture,shadow}{1D,2D}{,Proj,Array}{Grad,}Offset", NEVER, NEVER).or(GPU_SHADER4),
    row(
        Function,
        "{texture,shadow}{1D,1DProj,1DArray,2D,2DProj}LodOffset texture2DArrayLodOffset",
        NEVER,
        NEVER,
    )
    .or(GPU_SHADER4),
    row(
        Function,
        "{texture,shadow}{1D,2D}{,Proj,Array}Grad {texture,shadow}CubeGrad shadowCube",
        NEVER,
        NEVER,
    )
    .or(GPU_SHADER4),
    row(Function, "{texture3D,texture2DRect,shadow2DRect}{,Proj}{Grad,Offset,GradOffset}", NEVER, NEVER)
        .or(GPU_SHADER4),
    row(
        Function,
        "texture3D{,Proj}LodOffset texelFetch{1D,2D,3D,2DRect,1DArray,2DArray}{,Offset}",
        NEVER,
        NEVER,
    )
    .or(GPU_SHADER4),
    row(Function, "texelFetchBuffer textureSize{1D,2D,3D,Cube,2DRect,1DArray,2DArray,Buffer}", NEVER, NEVER)
        .or(GPU_SHADER4),
];

pub(super) const VARIABLES: &[Row] = &[
    row(
        Variable,
        "gl_{Position,PointSize,FragCoord,FrontFacing,PointCoord,DepthRange{,Parameters}}",
        110,
        100,
    ),
    row(Variable, "gl_Frag{Color,Data}", 110, 100).until(NEVER, 100),
    row(Variable, "gl_FragDepth", 110, 300),
    row(Variable, "gl_FragDepthEXT", NEVER, NEVER).or("EXT_frag_depth"),
    row(Variable, "gl_SecondaryFrag{Color,Data}EXT gl_MaxDualSourceDrawBuffersEXT", NEVER, NEVER)
        .or("EXT_blend_func_extended"),
    row(Variable, "gl_FragStencilRefARB", NEVER, NEVER).or("ARB_shader_stencil_export").needs(140),
    row(Variable, "gl_FragStencilRefAMD", NEVER, NEVER).or("AMD_shader_stencil_export").needs(140),
    row(Variable, "gl_VertexID", 130, 300).or(GPU_SHADER4).needs(130),
    row(Variable, "gl_InstanceID", 140, 300)
        .or("ARB_draw_instanced EXT_draw_instanced EXT_gpu_shader4")
        .needs(140),
    row(Variable, "gl_InstanceIDARB", NEVER, NEVER).or("ARB_draw_instanced").needs(140),
    row(Variable, "gl_InstanceIDEXT", NEVER, NEVER).or("EXT_draw_instanced").needs(140),
    row(Variable, "gl_{BaseVertex,BaseInstance,DrawID}", 460, NEVER),
    row(Variable, "gl_{BaseVertex,BaseInstance,DrawID}ARB", NEVER, NEVER).or("ARB_shader_draw_parameters"),
    row(Variable, "gl_ClipDistance gl_MaxClipDistances", 130, NEVER).or("EXT_clip_cull_distance"),
    row(Variable, "gl_CullDistance gl_Max{,CombinedClipAnd}CullDistances", 450, NEVER)
        .or("ARB_cull_distance EXT_clip_cull_distance"),
    row(Variable, "gl_PerVertex", 150, 310).or("ARB_separate_shader_objects"),
    row(Variable, "gl_PerFragment", 150, NEVER).legacy(),
    row(Variable, "gl_{in,PrimitiveIDIn,Layer}", 150, 310),
    row(Variable, "gl_PrimitiveID", 150, 310).or(GPU_SHADER4).needs(150),
    row(Variable, "gl_Layer", NEVER, NEVER).or("AMD_vertex_shader_layer ARB_fragment_layer_viewport"),
    row(Variable, "gl_ViewportIndex", 410, NEVER)
        .or("ARB_viewport_array ARB_fragment_layer_viewport ARB_shader_viewport_layer_array \
         AMD_vertex_shader_viewport_index OES_viewport_array"),
    row(Variable, "gl_MaxViewports", 410, NEVER).or("ARB_viewport_array OES_viewport_array"),
    row(Variable, "gl_InvocationID", 400, 310).or("ARB_gpu_shader5 ARB_tessellation_shader"),
    row(Variable, "gl_{out,PatchVerticesIn,TessCoord,TessLevel{Inner,Outer}}", 400, 320).or(TESSELLATION),
    row(Variable, "gl_BoundingBox{,EXT,OES}", NEVER, 310),
    row(Variable, "gl_Sample{ID,Position,Mask} gl_NumSamples", 400, 320).or(SAMPLE_VARIABLES),
    row(Variable, "gl_SampleMaskIn", 400, 320).or("ARB_gpu_shader5 OES_sample_variables"),
    row(Variable, "gl_HelperInvocation", 450, 310).or("ARB_ES3_1_compatibility"),
    row(
        Variable,
        "gl_{NumWorkGroups,WorkGroup{Size,ID},{Local,Global}InvocationID,LocalInvocationIndex}",
        430,
        310,
    )
    .or("ARB_compute_shader"),
    row(Variable, "gl_SubGroup{Size,Invocation,{Eq,Ge,Gt,Le,Lt}Mask}ARB", NEVER, NEVER)
        .or("ARB_shader_ballot"),
    // The fixed-function pipeline.
    row(
        Variable,
        "gl_{Vertex,Normal,Color,SecondaryColor,FogCoord,MultiTexCoord{0,1,2,3,4,5,6,7}}",
        110,
        NEVER,
    )
    .legacy(),
    row(Variable, "gl_{ClipVertex,{Front,Back}{,Secondary}Color,TexCoord,FogFragCoord}", 110, NEVER).legacy(),
    row(
        Variable,
        "gl_{ModelView,Projection,ModelViewProjection,Texture}Matrix{,Inverse}{,Transpose}",
        110,
        NEVER,
    )
    .legacy(),
    row(
        Variable,
        "gl_{Normal{Matrix,Scale},ClipPlane,TextureEnvColor,{Eye,Object}Plane{S,T,R,Q}}",
        110,
        NEVER,
    )
    .legacy(),
    row(Variable, "gl_{Point,Fog,LightSource,LightModel}{,Parameters} gl_MaterialParameters", 110, NEVER)
        .legacy(),
    row(Variable, "gl_{Front,Back}{Material,Light{,Model}Product} gl_Light{,Model}Products", 110, NEVER)
        .legacy(),
    row(Variable, "gl_Max{Lights,ClipPlanes,TextureUnits,TextureCoords}", 110, NEVER).legacy(),
    // The other constants.
    row(Variable, "gl_Max{VertexAttribs,{Vertex,Combined,}TextureImageUnits,DrawBuffers}", 110, 100),
    row(Variable, "gl_Max{{Vertex,Fragment}UniformComponents,VaryingFloats}", 110, NEVER),
    row(Variable, "gl_Max{{Vertex,Fragment}Uniform,Varying}Vectors", 410, 100),
    row(Variable, "gl_Max{VertexOutput,FragmentInput}Vectors", NEVER, 300),
    row(Variable, "gl_{Min,Max}ProgramTexelOffset", 130, 300).or(GPU_SHADER4).needs(130),
    row(Variable, "gl_MaxVaryingComponents", 130, NEVER),
    row(
        Variable,
        "gl_Max{VertexOutput,FragmentInput,Geometry{Input,Output,TotalOutput}}Components",
        150,
        310,
    ),
    row(Variable, "gl_MaxGeometry{{Uniform,Varying}Components,TextureImageUnits,OutputVertices}", 150, 310),
    row(
        Variable,
        "gl_MaxTess{Control,Evaluation}{{Input,Output,Uniform}Components,TextureImageUnits}",
        400,
        320,
    )
    .or(TESSELLATION),
    row(Variable, "gl_Max{Tess{Patch,ControlTotalOutput}Components,PatchVertices,TessGenLevel}", 400, 320)
        .or(TESSELLATION),
    row(
        Variable,
        "gl_Max{Vertex,Tess{Control,Evaluation},Geometry,Fragment,Combined}ImageUniforms",
        420,
        310,
    )
    .or(IMAGES),
    row(Variable, "gl_Max{Image{Units,Samples},CombinedImageUnitsAndFragmentOutputs}", 420, 310).or(IMAGES),
    row(Variable, "gl_MaxCombinedShaderOutputResources", 430, 310).or("ARB_ES3_1_compatibility"),
    row(
        Variable,
        "gl_Max{Vertex,Tess{Control,Evaluation},Geometry,Fragment}AtomicCounter{s,Buffers}",
        420,
        310,
    )
    .or("ARB_shader_atomic_counters"),
    row(Variable, "gl_Max{CombinedAtomicCounter{s,Buffers},AtomicCounter{Bindings,BufferSize}}", 420, 310)
        .or("ARB_shader_atomic_counters"),
    row(Variable, "gl_MaxCompute{WorkGroup{Count,Size},UniformComponents,TextureImageUnits}", 430, 310)
        .or("ARB_compute_shader"),
    row(Variable, "gl_MaxCompute{ImageUniforms,AtomicCounter{s,Buffers}}", 430, 310).or("ARB_compute_shader"),
    row(Variable, "gl_MaxTransformFeedback{Buffers,InterleavedComponents}", 440, NEVER)
        .or("ARB_enhanced_layouts"),
    row(Variable, "gl_MaxSamples", 450, 320).or("ARB_ES3_1_compatibility OES_sample_variables"),
];
