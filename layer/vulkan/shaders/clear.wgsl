@fragment
fn main() -> @location(LOCATION) vec4<OUTPUT> {
    return bitcast<vec4<OUTPUT>>(parameters.color);
}
