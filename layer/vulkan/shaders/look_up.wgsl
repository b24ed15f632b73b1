// Turns each index of a paletted texture into the colour that it names.

// As `Recorder::look_up_image` writes it.
struct Table {
    texels: u32,
    // 8 or 16.
    index_bits: u32,
    // The bits of an index that count.
    mask: u32,
    colors: array<u32>,
}

@group(0) @binding(0) var<storage> table: Table;
@group(0) @binding(1) var<storage, read_write> texels: array<u32>;
@group(0) @binding(2) var<storage> indices: array<u32>;

const GROUP = 64u;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let texel = id.y * groups.x * GROUP + id.x;
    if texel < table.texels {
        let bit = texel * table.index_bits;
        texels[texel] = table.colors[(indices[bit / 32u] >> (bit % 32u)) & table.mask];
    }
}
