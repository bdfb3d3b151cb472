//! A real-time lighting renderer with a wgpu back end and a SIMD CPU back end that needs no driver.
