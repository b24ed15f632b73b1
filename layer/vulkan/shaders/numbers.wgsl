// Converts between the numbers that fields hold, to the last bit as the CPU does.
//
// A real value travels as the bits of an f32. GPUs may divide, and round to 16 bits, as they like, so that is done
// in integers.

// In the order of `Number` in `src/packing.rs`.
const UNORM = 0u;
const SNORM = 1u;
const FLOAT = 2u;
const UINT = 3u;
const SINT = 4u;

const SIGN = 0x80000000u;
const ONE = 0x3f800000u;
const INFINITY = 0x7f800000u;

// `bits` is 0 where there is no such field.
struct Field {
    offset: u32,
    bits: u32,
    number: u32,
}

fn ones(count: u32) -> u32 {
    return 0xffffffffu >> (32u - count);
}

fn sign_extended(value: u32, bits: u32) -> i32 {
    return bitcast<i32>(value << (32u - bits)) >> (32u - bits);
}

fn is_nan(real: u32) -> bool {
    return (real & ~SIGN) > INFINITY;
}

// value / (2^bits - 1) is `value` repeated for ever after the point. These are 32 digits of that, after `skipped`.
fn digits(value: u32, bits: u32, skipped: u32) -> u32 {
    let turn = skipped % bits;
    var repeated = ((value << turn) | (value >> (bits - turn))) << (32u - bits);
    for (var length = bits; length < 32u; length *= 2u) {
        repeated |= repeated >> length;
    }
    return repeated;
}

fn from_normalized(value: u32, bits: u32) -> u32 {
    let zeros = countLeadingZeros(value) - (32u - bits);
    // The digits never end, so there is no tie to break.
    let mantissa = ((digits(value, bits, zeros) >> 7u) + 1u) >> 1u;
    return select(((125u - zeros) << 23u) + mantissa, 0u, value == 0u);
}

// Rounds value * (2^bits - 1), for a value in [0, 1], as value * 2^bits - value.
fn to_normalized(value: f32, bits: u32) -> u32 {
    let scaled = ldexp(value, i32(bits));
    let rest = fract(scaled);
    // The CPU's product has 53 bits, and takes so near a tie for one.
    let slack = ldexp(1.0, i32(bits) - 54);
    let rounded = u32(scaled) + u32(rest - 0.5 >= value) - u32(value - 0.5 > rest + slack);
    return select(rounded, ones(bits), value == 1.0);
}

// The same from another normalized integer, whose digits an f32 would cut short.
fn renormalized(value: u32, bits: u32, new_bits: u32) -> u32 {
    let first = digits(value, bits, 0u);
    let rest = digits(value, bits, new_bits);
    let is_far = max(first, rest) - min(first, rest) >= SIGN;
    return (first >> (32u - new_bits)) + u32(is_far && rest > first) - u32(is_far && rest < first);
}

fn from_half(half: u32) -> u32 {
    let magnitude = half & 0x7fffu;
    var real = (magnitude << 13u) + 0x38000000u;
    if magnitude < 0x400u {
        real = bitcast<u32>(ldexp(f32(magnitude), -24));
    } else if magnitude >= 0x7c00u {
        real = INFINITY | (magnitude << 13u) | select(0u, 0x400000u, magnitude > 0x7c00u);
    }
    return real | ((half << 16u) & SIGN);
}

// Ties go to the even neighbour.
fn to_half(real: u32) -> u32 {
    let magnitude = real & ~SIGN;
    var half = min((magnitude - 0x38000000u + 0xfffu + ((magnitude >> 13u) & 1u)) >> 13u, 0x7c00u);
    if magnitude < 0x38800000u {
        half = u32(round(ldexp(bitcast<f32>(magnitude), 24)));
    } else if is_nan(real) {
        half = 0x7e00u | ((magnitude >> 13u) & 0x3ffu);
    }
    return half | ((real & SIGN) >> 16u);
}

// To 10 or 11 bits with no sign, where finite values stay finite.
fn to_small_float(real: u32, bits: u32) -> u32 {
    let dropped = 15u - bits;
    let infinity = 0x7c00u >> dropped;
    if is_nan(real) || real == INFINITY {
        return infinity | u32(is_nan(real));
    }
    return select(min((to_half(real) + (1u << (dropped - 1u))) >> dropped, infinity - 1u), 0u, real >= SIGN);
}

// To [0, 1]. NaN and -0 stay.
fn saturated(real: u32) -> u32 {
    return select(select(min(real, ONE), 0u, real > SIGN), real, is_nan(real) || real == SIGN);
}

fn to_real(value: u32, field: Field) -> u32 {
    if field.number == FLOAT {
        return select(from_half(value << (15u - min(field.bits, 15u))), value, field.bits == 32u);
    }
    let is_signed = field.number == SNORM;
    let bits = field.bits - u32(is_signed);
    let signed = select(i32(value), sign_extended(value, field.bits), is_signed);
    return from_normalized(min(u32(abs(signed)), ones(bits)), bits) | (bitcast<u32>(signed) & SIGN);
}

// The CPU rounds the short unsigned fields of colours in single precision, and all else in double.
fn from_real(real: u32, field: Field, is_color: bool) -> u32 {
    if field.number == FLOAT {
        if field.bits < 16u {
            return to_small_float(real, field.bits);
        }
        return select(to_half(real), real, field.bits == 32u);
    }
    let is_signed = field.number == SNORM;
    let is_zero = is_nan(real) || (real >= SIGN && !is_signed);
    let magnitude = bitcast<f32>(select(min(real & ~SIGN, ONE), 0u, is_zero));
    if is_color && !is_signed && field.bits < 16u {
        let most = f32(ones(field.bits));
        // The `min` keeps the product and the sum from being fused.
        return u32(min(magnitude * most, most) + 0.5);
    }
    let rounded = to_normalized(magnitude, field.bits - u32(is_signed));
    return select(rounded, 0u - rounded, real >= SIGN);
}

fn clamped_integer(value: u32, source: Field, field: Field) -> u32 {
    let most = ones(field.bits - u32(field.number == SINT));
    let signed = sign_extended(value, source.bits);
    if source.number == SINT && signed < 0 {
        return select(0u, bitcast<u32>(max(signed, bitcast<i32>(~most))), field.number == SINT);
    }
    return min(value, most);
}
