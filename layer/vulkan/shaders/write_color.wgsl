@fragment
fn main(fragment: Fragment) -> @location(0) vec4<OUTPUT> {
    return vec4<OUTPUT>(fetch(fragment));
}
