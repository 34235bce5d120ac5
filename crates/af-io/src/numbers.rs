//! Arrays of binary numbers.

/// The type of a stored number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    #[cfg_attr(not(feature = "mat"), expect(dead_code))]
    Float(usize),
}

/// IEEE 754's binary16.
fn half(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3FF) / 1024.0;
    let size = match bits >> 10 & 31 {
        0 => fraction * 2f64.powi(-14),
        31 => f64::NAN,
        exponent => (1.0 + fraction) * 2f64.powi(i32::from(exponent) - 15),
    };
    if bits >> 15 == 1 { -size } else { size }
}

impl Scalar {
    pub(crate) fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }

    /// The number at position `index` of `bytes`.
    #[inline]
    pub(crate) fn get(self, bytes: &[u8], index: usize, big_endian: bool) -> f64 {
        fn word<const N: usize>(bytes: &[u8], index: usize, big_endian: bool) -> [u8; N] {
            let mut word = bytes.as_chunks().0[index];
            if big_endian {
                word.reverse();
            }
            word
        }
        match self {
            Self::Signed(1) => (bytes[index] as i8).into(),
            Self::Signed(2) => i16::from_le_bytes(word(bytes, index, big_endian)).into(),
            Self::Signed(4) => i32::from_le_bytes(word(bytes, index, big_endian)).into(),
            Self::Signed(_) => i64::from_le_bytes(word(bytes, index, big_endian)) as f64,
            Self::Unsigned(1) => bytes[index].into(),
            Self::Unsigned(2) => u16::from_le_bytes(word(bytes, index, big_endian)).into(),
            Self::Unsigned(4) => u32::from_le_bytes(word(bytes, index, big_endian)).into(),
            Self::Unsigned(_) => u64::from_le_bytes(word(bytes, index, big_endian)) as f64,
            Self::Float(2) => half(u16::from_le_bytes(word(bytes, index, big_endian))),
            Self::Float(4) => f32::from_le_bytes(word(bytes, index, big_endian)).into(),
            Self::Float(_) => f64::from_le_bytes(word(bytes, index, big_endian)),
        }
    }
}
