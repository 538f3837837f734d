//! Writes triangle meshes as PLY or OBJ.

use mote_formats::{AtomicFile, Error, ErrorKind, Result};
use mote_runtime::scene::collider::Mesh;
use std::io::{self, BufWriter, Write};
use std::path::Path;

#[derive(Clone, Copy)]
pub enum MeshFormat {
    Ply,
    Obj,
}

impl MeshFormat {
    /// The format that the extension of `path` names.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("ply") => Ok(Self::Ply),
            Some("obj") => Ok(Self::Obj),
            _ => {
                let cause = "meshes cannot be written in this format";
                Err(Error::new(ErrorKind::Unsupported, cause, "End the name in .ply or .obj")
                    .in_file(path))
            }
        }
    }

    /// Writes `meshes` in double precision, which survey coordinates need. OBJ has an object for each.
    pub fn write(self, path: &Path, meshes: &[Mesh]) -> Result<()> {
        let file = AtomicFile::create(path)?;
        let mut out = BufWriter::with_capacity(1 << 20, file.file());
        let written = match self {
            Self::Ply => write_ply(&mut out, meshes),
            Self::Obj => write_obj(&mut out, meshes),
        };
        written.and_then(|()| out.flush()).map_err(|error| Error::from(error).in_file(path))?;
        drop(out);
        file.commit()
    }
}

fn write_ply(out: &mut impl Write, meshes: &[Mesh]) -> io::Result<()> {
    let vertices: usize = meshes.iter().map(|mesh| mesh.vertices.len()).sum();
    let faces: usize = meshes.iter().map(|mesh| mesh.triangles.len()).sum();
    writeln!(out, "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}")?;
    writeln!(out, "property double x\nproperty double y\nproperty double z")?;
    writeln!(out, "element face {faces}\nproperty list uchar int vertex_indices\nend_header")?;
    for coordinate in meshes.iter().flat_map(|mesh| &mesh.vertices).flat_map(|v| v.to_array()) {
        out.write_all(&coordinate.to_le_bytes())?;
    }
    let mut first = 0;
    for mesh in meshes {
        for triangle in &mesh.triangles {
            out.write_all(&[3])?;
            out.write_all(triangle.map(|index| (first + index).to_le_bytes()).as_flattened())?;
        }
        first += mesh.vertices.len() as u32;
    }
    Ok(())
}

fn write_obj(out: &mut impl Write, meshes: &[Mesh]) -> io::Result<()> {
    let mut first = 1;
    for (number, mesh) in meshes.iter().enumerate() {
        writeln!(out, "o collider_{number}")?;
        mesh.vertices.iter().try_for_each(|v| writeln!(out, "v {} {} {}", v.x, v.y, v.z))?;
        for [a, b, c] in mesh.triangles.iter().map(|triangle| triangle.map(|index| first + index)) {
            writeln!(out, "f {a} {b} {c}")?;
        }
        first += mesh.vertices.len() as u32;
    }
    Ok(())
}
