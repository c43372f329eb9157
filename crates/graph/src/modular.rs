//! Arithmetic modulo a prime below 2^64.

pub use primal_check::miller_rabin as is_prime;

pub fn mul(a: u64, b: u64, modulus: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(modulus)) as u64
}

pub fn pow(mut base: u64, mut exponent: u64, modulus: u64) -> u64 {
    let mut power = 1;
    while exponent > 0 {
        if exponent & 1 == 1 {
            power = mul(power, base, modulus);
        }
        base = mul(base, base, modulus);
        exponent >>= 1;
    }
    power
}

pub fn inverse(a: u64, modulus: u64) -> u64 {
    pow(a, modulus - 2, modulus)
}

/// Whether `root` has exactly this order, which is a product of twos, threes and fives.
pub fn has_order(root: u64, order: u64, modulus: u64) -> bool {
    let is_shorter = |prime: u64| order.is_multiple_of(prime) && pow(root, order / prime, modulus) == 1;
    pow(root, order, modulus) == 1 && ![2, 3, 5].into_iter().any(is_shorter)
}

/// A root of unity of an order that divides `modulus - 1`: the power of the smallest base that gives one.
pub fn find_root(order: u64, modulus: u64) -> u64 {
    (2..modulus)
        .map(|base| pow(base, (modulus - 1) / order, modulus))
        .find(|&root| has_order(root, order, modulus))
        .expect("the units modulo a prime are cyclic")
}

/// The primes nearest to `near`, below and above, that have roots of unity of this order.
pub fn primes_around(near: u64, order: u64) -> Vec<u64> {
    let candidate = |multiple: u64| multiple.checked_mul(order)?.checked_add(1);
    let middle = near.saturating_sub(1) / order;
    let below = (1..=middle).rev().filter_map(candidate).find(|&prime| is_prime(prime));
    let above = (middle + 1..).map_while(candidate).find(|&prime| is_prime(prime));
    below.into_iter().chain(above).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orders_are_exact() {
        // FIPS 203: 17 is a primitive 256th root of unity modulo 3329.
        assert!(has_order(17, 256, 3329));
        assert!(!has_order(17, 128, 3329));
        assert!(!has_order(mul(17, 17, 3329), 256, 3329));
    }

    #[test]
    fn nearby_primes_have_the_roots() {
        assert_eq!(primes_around(100, 16), [97, 113]);
        assert_eq!(primes_around(0, 16), [17]);
        assert_eq!(primes_around(u64::MAX, 2), [u64::MAX - 58]);
    }
}
