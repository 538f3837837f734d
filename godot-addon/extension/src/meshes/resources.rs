//! What instances share at the rendering server: sheets, shaders and meshes.

use godot::classes::image::Format;
use godot::classes::rendering_server::{ArrayFormat, PrimitiveType};
use godot::classes::{Image, RenderingServer, Shader};
use godot::obj::EngineBitfield;
use godot::prelude::*;
use mote_runtime::render::Shading;
use mote_runtime::sprites::{self, CloudEntry, Purpose, SheetId, Texels};
use std::collections::HashMap;

const HOST: &str = include_str!("../../shaders/points.gdshaderinc");
/// The line of that file which the core's functions replace.
const CORE_MARK: &str = "// MOTE_CORE";
/// The least and the greatest difference between two sizes of mesh, in points.
const SIZE_STEPS: [u32; 2] = [32, 512];

#[derive(Default)]
pub struct Resources {
    sheets: HashMap<SheetId, Rid>,
    /// By their first lines.
    shaders: HashMap<String, Gd<Shader>>,
    /// By their purpose and their number of points.
    meshes: HashMap<(Purpose, u32), Rid>,
}

impl Resources {
    pub fn make_sheet(&mut self, id: SheetId, texels: &Texels) {
        let bytes = PackedByteArray::from(bytemuck::cast_slice::<_, u8>(&texels.values));
        let size = texels.size.as_ivec2();
        if let Some(image) = Image::create_from_data(size.x, size.y, false, Format::RGBAF, &bytes) {
            self.sheets.insert(id, RenderingServer::singleton().texture_2d_create(&image));
        }
    }

    pub fn free_sheet(&mut self, id: SheetId) {
        if let Some(texture) = self.sheets.remove(&id) {
            RenderingServer::singleton().free_rid(texture);
        }
    }

    /// A sheet as a material takes it.
    pub fn sheet(&self, id: Option<SheetId>) -> Variant {
        id.and_then(|id| self.sheets.get(&id)).map_or(Variant::nil(), Rid::to_variant)
    }

    pub fn shader(&mut self, purpose: Purpose, cloud: &CloudEntry) -> Rid {
        let mut variant = String::from(match (purpose, cloud.shading) {
            (Purpose::Shadows, _) => "unshaded;\n#define MOTE_CASTER",
            (_, Shading::Lit) => "specular_disabled;\n#define LIT",
            (_, Shading::Baked { .. }) => {
                "specular_disabled, ambient_light_disabled;\n#define LIT\n#define BAKED"
            }
            _ => "unshaded;",
        });
        if cloud.discards {
            variant += "\n#define DISCARDS";
        }
        let compile = |variant: &String| {
            let head = "shader_type spatial;\nrender_mode skip_vertex_transform, cull_disabled,";
            let body = HOST.replace(CORE_MARK, sprites::SHADER);
            let mut shader = Shader::new_gd();
            shader.set_code(&format!("{head} {variant}\n{body}"));
            shader
        };
        self.shaders.entry(variant).or_insert_with_key(compile).get_rid()
    }

    /// A mesh with room for `points`. Godot draws a whole surface or none, so there are some sizes.
    pub fn mesh(&mut self, purpose: Purpose, points: u32) -> Rid {
        let step = (points.next_power_of_two() / 8).clamp(SIZE_STEPS[0], SIZE_STEPS[1]);
        let points = points.next_multiple_of(step);
        *self.meshes.entry((purpose, points)).or_insert_with(|| mesh_of(purpose, points))
    }
}

impl Drop for Resources {
    fn drop(&mut self) {
        let mut server = RenderingServer::singleton();
        self.sheets.values().chain(self.meshes.values()).for_each(|&rid| server.free_rid(rid));
    }
}

/// A mesh of indices alone. The shader makes each vertex from its number.
fn mesh_of(purpose: Purpose, points: u32) -> Rid {
    let (vertices, indices): (u32, Vec<u16>) = match purpose {
        Purpose::Points => (4 * points, sprites::quad_indices(points).collect()),
        Purpose::Shadows => (3 * points, (0..3 * points as u16).collect()),
    };
    let format = ArrayFormat::INDEX
        | ArrayFormat::FLAG_USES_EMPTY_VERTEX_ARRAY
        | ArrayFormat::FLAG_FORMAT_VERSION_2;
    let mut surface = VarDictionary::new();
    surface.set("primitive", PrimitiveType::TRIANGLES.ord());
    surface.set("format", format.ord() as i64);
    surface.set("vertex_data", &PackedByteArray::new());
    surface.set("vertex_count", vertices);
    surface.set("index_data", &PackedByteArray::from(bytemuck::cast_slice::<_, u8>(&indices)));
    surface.set("index_count", indices.len() as u32);
    surface.set("aabb", Aabb::new(Vector3::ZERO, Vector3::ONE));
    let mut server = RenderingServer::singleton();
    let mesh = server.mesh_create();
    server.mesh_add_surface(mesh, &surface);
    mesh
}
