use rimlight_simd::{SimdLevel, dispatch, gather, gather2, gather4, gather8, lookup, prelude::*};
use rimlight_simd::{append, fearless_simd::u32x8, permute8, store_records};

#[test]
fn gathers_read_runs_and_clamp_wild_indices() {
    let words: Vec<u32> = (0..100).map(|i| i * 3).collect();
    let starts = [5, 0, 96, 17, 33, 2, 2, 64, 80, 1, 50, 41, 7, 90, -1, 1000];
    for level in SimdLevel::available() {
        let (one, two, four) = dispatch!(level, simd => {
            let index = I::load_array(simd, starts);
            (gather(&words, index).to_array(), gather2(&words, index).map(|v| *v), gather4(&words, index).map(|v| *v))
        });
        let eight = dispatch!(level, simd => gather8(&words, I::load_array(simd, starts)).map(|v| *v));
        let table = std::array::from_fn(|at| words[at]);
        let looked_up = dispatch!(level, simd => *lookup(&table, I::load_array(simd, starts)));
        for (lane, start) in starts.into_iter().enumerate() {
            let expected = |run: usize| &words[(start as usize).min(100 - run)..][..run];
            assert_eq!([one[lane]], expected(1));
            assert_eq!(two.map(|word| word[lane]), expected(2));
            assert_eq!(four.map(|word| word[lane]), expected(4));
            assert_eq!(eight.map(|word| word[lane]), expected(8));
            assert_eq!(looked_up[lane], words[start as usize % 16]);
        }
    }
}

#[test]
fn eight_lanes_are_picked_in_any_order() {
    for level in SimdLevel::available() {
        let picked = dispatch!(level, simd => {
            let table = u32x8::load_array(simd, [10, 11, 12, 13, 14, 15, 16, u32::MAX]);
            permute8(table, u32x8::load_array(simd, [7, 0, 3, 3, 12, 5, u32::MAX - 1, 1])).to_array()
        });
        assert_eq!(picked, [u32::MAX, 10, 13, 13, 14, 15, 16, 11]);
    }
}

#[test]
fn kept_lanes_are_written_one_after_another() {
    for level in SimdLevel::available() {
        for bits in (0..=0xffff).step_by(51) {
            let (mut list, mut records) = ([0; LANES], [[0.0; 8]; LANES]);
            dispatch!(level, simd => {
                let lanes = lane_numbers(simd);
                let kept = ((I::splat(simd, bits) >> lanes) & 1).simd_eq(1);
                append(lanes.cast_unsigned(), kept, &mut list);
                let words = std::array::from_fn(|word| (lanes * 8 + word as i32).to_float::<F<_>>());
                store_records(&mut records, &words, kept);
            });
            for (place, lane) in (0..16).filter(|lane| bits >> lane & 1 == 1).enumerate() {
                assert_eq!(list[place], lane);
                assert_eq!(records[place], std::array::from_fn(|word| (lane * 8 + word as u32) as f32));
            }
        }
    }
}

#[test]
fn elementary_functions_keep_their_stated_errors() {
    for level in SimdLevel::available() {
        for step in -1000..=1000 {
            let x = step as f32 / 1000.0;
            let found = dispatch!(level, simd => {
                let v = splat(simd, x);
                [(v * 20.0).exp2(), (v + 1.5).log2(), (v * 2.0).cos_turns(), v.atan2(v - 0.3), v.acos()].map(|v| v[0] as f64)
            });
            let wide = f64::from;
            assert!((found[0] / wide(x * 20.0).exp2() - 1.0).abs() < 1e-6, "exp2 {x}");
            assert!((found[1] - wide(x + 1.5).log2()).abs() < 1e-6, "log2 {x}");
            assert!((found[2] - (wide(x * 2.0) * std::f64::consts::TAU).cos()).abs() < 1e-6, "cos {x}");
            assert!((found[3] - wide(x).atan2(wide(x - 0.3))).abs() < 2e-5, "atan2 {x}");
            assert!((found[4] - wide(x).acos()).abs() < 1e-4, "acos {x}");
        }
    }
}
