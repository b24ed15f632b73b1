@fragment
fn main(fragment: Fragment) -> @builtin(frag_depth) f32 {
    return fetch(fragment).x;
}
