//! The layout of text, wherever it is kept: a 64-bit length, then the bytes.

#[repr(C)]
pub struct Text {
    length: usize,
}

impl Text {
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: a `Text` is only ever seen in place, with its bytes after it.
        unsafe { std::slice::from_raw_parts(std::ptr::from_ref(self).add(1).cast(), self.length) }
    }
}
