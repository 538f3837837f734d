//! Joins macOS binaries for several processors into one universal file, as Apple's `lipo` does.

use anyhow::{Result, ensure};

const MACH_O: [u8; 4] = 0xfeed_facf_u32.to_le_bytes();
const UNIVERSAL: u32 = 0xcafe_babe;
/// Each part starts on a page, and those of arm64 have 2^14 bytes.
const PAGE_BITS: u32 = 14;

/// The parts are unchanged, so each keeps the signature that the linker gave it.
pub fn join(parts: &[Vec<u8>]) -> Result<Vec<u8>> {
    let mut header = vec![UNIVERSAL, parts.len().try_into()?];
    let mut file = vec![0; 1 << PAGE_BITS];
    for part in parts {
        ensure!(part.len() >= 12 && part.starts_with(&MACH_O), "a part is no 64-bit Mach-O file");
        let words = part.as_chunks::<4>().0;
        let [processor, model] = [words[1], words[2]].map(u32::from_le_bytes);
        file.resize(file.len().next_multiple_of(1 << PAGE_BITS), 0);
        header.extend([
            processor,
            model,
            file.len().try_into()?,
            part.len().try_into()?,
            PAGE_BITS,
        ]);
        file.extend(part);
    }
    let header: Vec<u8> = header.into_iter().flat_map(u32::to_be_bytes).collect();
    file[..header.len()].copy_from_slice(&header);
    Ok(file)
}

#[test]
fn each_part_is_listed_and_starts_on_a_page() {
    let arm64 = b"\xcf\xfa\xed\xfe\x0c\0\0\x01\0\0\0\0one".to_vec();
    let x86_64 = b"\xcf\xfa\xed\xfe\x07\0\0\x01\x03\0\0\0other".to_vec();
    let file = join(&[arm64.clone(), x86_64.clone()]).unwrap();
    assert_eq!(&file[..8], b"\xca\xfe\xba\xbe\0\0\0\x02");
    assert_eq!(&file[8..28], b"\x01\0\0\x0c\0\0\0\0\0\0\x40\0\0\0\0\x0f\0\0\0\x0e");
    assert_eq!(&file[28..48], b"\x01\0\0\x07\0\0\0\x03\0\0\x80\0\0\0\0\x11\0\0\0\x0e");
    assert!(file[0x4000..].starts_with(&arm64));
    assert_eq!(file[0x8000..], x86_64);
    assert!(join(&[b"\x7fELF and so on".to_vec()]).is_err());
}
