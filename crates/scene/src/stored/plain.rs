//! Numbers, text and collections.

use super::{Reader, Stored, Writer};
use glam::{Affine2, Mat4, Quat, Vec2, Vec3, Vec4};
use std::path::PathBuf;
use std::sync::Arc;

macro_rules! numbers {
    ($($type:ty),*) => {$(
        impl Stored for $type {
            fn put(&self, out: &mut Writer) {
                out.bytes.extend_from_slice(bytemuck::bytes_of(self));
            }

            fn take(input: &mut Reader) -> Option<Self> {
                input.rest.split_off(..size_of::<Self>()).map(bytemuck::pod_read_unaligned)
            }
        }
    )*};
}

numbers!(u8, u16, u32, u64, f32, Vec2, Vec3, Vec4, Quat, Mat4);

/// A type that is stored as another.
macro_rules! stored_as {
    ($($type:ty => $other:ty: |$own:ident| $put:expr, |$read:ident| $take:expr;)*) => {$(
        impl Stored for $type {
            fn put(&self, out: &mut Writer) {
                let $own = self;
                <$other>::put(&$put, out);
            }

            fn take(input: &mut Reader) -> Option<Self> {
                let $read = <$other>::take(input)?;
                $take
            }
        }
    )*};
}
pub(super) use stored_as;

stored_as! {
    bool => u8: |own| u8::from(*own), |byte| Some(byte != 0);
    usize => u64: |own| (*own as u64), |number| number.try_into().ok();
    Affine2 => [f32; 6]: |own| own.to_cols_array(), |columns| Some(Affine2::from_cols_array(&columns));
    PathBuf => String: |own| own.to_string_lossy().into_owned(), |text| Some(text.into());
    Arc<str> => String: |own| own.to_string(), |text| Some(text.into());
}

impl Stored for String {
    fn put(&self, out: &mut Writer) {
        out.slice(self.as_bytes());
    }

    fn take(input: &mut Reader) -> Option<Self> {
        str::from_utf8(input.bytes()?).ok().map(Into::into)
    }
}

impl Stored for Arc<[f32]> {
    fn put(&self, out: &mut Writer) {
        out.shared::<Self>(self.as_ptr().addr() as u64, |out| out.slice(self));
    }

    fn take(input: &mut Reader) -> Option<Self> {
        input.shared(|input| Some(bytemuck::pod_collect_to_vec(input.bytes()?).into()))
    }
}

impl<T: Stored + 'static> Stored for Arc<T> {
    fn put(&self, out: &mut Writer) {
        out.shared::<Self>(Arc::as_ptr(self).addr() as u64, |out| T::put(self, out));
    }

    fn take(input: &mut Reader) -> Option<Self> {
        input.shared(|input| T::take(input).map(Arc::new))
    }
}

impl<T: Stored> Stored for Option<T> {
    fn put(&self, out: &mut Writer) {
        self.is_some().put(out);
        self.iter().for_each(|value| value.put(out));
    }

    fn take(input: &mut Reader) -> Option<Self> {
        if bool::take(input)? { T::take(input).map(Some) } else { Some(None) }
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn put(&self, out: &mut Writer) {
        self.len().put(out);
        self.iter().for_each(|value| value.put(out));
    }

    fn take(input: &mut Reader) -> Option<Self> {
        (0..usize::take(input)?).map(|_| T::take(input)).collect()
    }
}

impl<T: Stored, const N: usize> Stored for [T; N] {
    fn put(&self, out: &mut Writer) {
        self.iter().for_each(|value| value.put(out));
    }

    fn take(input: &mut Reader) -> Option<Self> {
        let values: [Option<T>; N] = std::array::from_fn(|_| T::take(input));
        values.iter().all(Option::is_some).then(|| values.map(Option::unwrap))
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    fn put(&self, out: &mut Writer) {
        self.0.put(out);
        self.1.put(out);
    }

    fn take(input: &mut Reader) -> Option<Self> {
        Some((A::take(input)?, B::take(input)?))
    }
}
