@fragment
fn main(fragment: Fragment) {
    if (fetch(fragment).x & parameters.stencil_bit) == 0u {
        discard;
    }
}
