//! The materials that show a group's picture: Mote's own, and the user's.

use crate::shown::{Lighting, Shown};
use godot::classes::{Shader, ShaderInclude, ShaderMaterial};
use godot::prelude::*;
use std::collections::HashMap;

const COMPOSITE: &str = concat!(
    include_str!("../../../addons/mote/shaders/cloud.gdshaderinc"),
    include_str!("../../shaders/composite.gdshaderinc")
);

/// With any of these words, Godot draws a shader among the transparent objects.
const BLENDING_WORDS: [&str; 11] = [
    "ALPHA",
    "blend_add",
    "blend_sub",
    "blend_mul",
    "blend_premul_alpha",
    "depth_draw_never",
    "depth_test_disabled",
    "depth_test_inverted",
    "hint_screen_texture",
    "hint_depth_texture",
    "hint_normal_roughness_texture",
];
/// Godot refuses includes that go round in a circle, and so must this.
const DEEPEST_INCLUDE: u32 = 8;

/// What draws the clouds of one group in one scenario.
pub struct Choice {
    pub material: Gd<ShaderMaterial>,
    /// Whether it is drawn after the opaque objects, and so must leave their depths alone.
    pub is_blended: bool,
    pub reads_normals: bool,
}

#[derive(Default)]
pub struct Materials {
    /// By lighting, and by whether it blends. Each is compiled when first needed.
    own: HashMap<(Lighting, bool), Gd<ShaderMaterial>>,
    /// By the user's shader: its code when it was last read, and whether that blends.
    read: HashMap<InstanceId, (GString, bool)>,
}

impl Materials {
    /// `clouds` are of one group, and there is at least one.
    pub fn choose(&mut self, clouds: &[&Shown]) -> Choice {
        if let Some(material) = clouds[0].material.clone() {
            let is_blended = material.get_shader().is_some_and(|shader| self.blends(&shader));
            return Choice { material, is_blended, reads_normals: true };
        }
        let lighting = clouds.iter().map(|cloud| cloud.lighting).max().unwrap_or_default();
        let is_blended = clouds[0].group != 0;
        let make = || own_material(lighting, is_blended);
        let material = self.own.entry((lighting, is_blended)).or_insert_with(make).clone();
        Choice { material, is_blended, reads_normals: lighting != Lighting::Unlit }
    }

    fn blends(&mut self, shader: &Gd<Shader>) -> bool {
        let (id, code) = (shader.instance_id(), shader.get_code());
        if let Some((_, blends)) = self.read.get(&id).filter(|(earlier, _)| *earlier == code) {
            return *blends;
        }
        self.read.retain(|id, _| id.lookup_validity());
        let blends = code_blends(&code.to_string(), &shader.get_path(), DEEPEST_INCLUDE);
        self.read.insert(id, (code, blends));
        blends
    }
}

fn own_material(lighting: Lighting, is_blended: bool) -> Gd<ShaderMaterial> {
    let variant = match lighting {
        Lighting::Unlit => "unshaded;",
        Lighting::Lit => "specular_disabled;\n#define LIT",
        Lighting::Baked => "specular_disabled;\n#define LIT\n#define BAKED",
    };
    let blending = if is_blended { "#define BLENDED" } else { "" };
    let mut shader = Shader::new_gd();
    shader
        .set_code(&format!("shader_type spatial;\nrender_mode {variant}\n{blending}\n{COMPOSITE}"));
    let mut material = ShaderMaterial::new_gd();
    material.set_shader(&shader);
    material
}

/// Godot does not tell whether it takes a shader for transparent, so this reads the code at `path`.
fn code_blends(code: &str, path: &GString, includes_left: u32) -> bool {
    let code = without_comments(code);
    let mut words = code.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    if words.any(|word| BLENDING_WORDS.contains(&word)) {
        return true;
    }
    let included = |line: &str| {
        let name = GString::from(line.trim().strip_prefix("#include")?.split('"').nth(1)?);
        let path =
            if name.is_relative_path() { path.get_base_dir().path_join(&name) } else { name };
        try_load::<ShaderInclude>(&path.simplify_path()).ok()
    };
    includes_left > 0
        && code.lines().filter_map(included).any(|include| {
            code_blends(&include.get_code().to_string(), &include.get_path(), includes_left - 1)
        })
}

fn without_comments(mut code: &str) -> String {
    let mut kept = String::new();
    while let Some(start) = code.find(['/', '"']) {
        kept += &code[..start];
        let rest = &code[start..];
        let length_to = |from: usize, end: &str| {
            rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len())
        };
        let (length, left) = if rest.starts_with("//") {
            (length_to(2, "\n"), "\n")
        } else if rest.starts_with("/*") {
            (length_to(2, "*/"), " ")
        } else {
            // A path has slashes that start no comment.
            let length = if rest.starts_with('"') { length_to(1, "\"") } else { 1 };
            (length, &rest[..length])
        };
        kept += left;
        code = &rest[length..];
    }
    kept + code
}
