use rimlight_simd::{SimdLevel, dispatch, gather, gather2, gather4, gather8, lookup, prelude::*};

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
