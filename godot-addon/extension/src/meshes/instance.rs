//! One of the core's draws, as an instance at the rendering server.

use super::resources::Resources;
use crate::math;
use godot::classes::RenderingServer;
use godot::classes::rendering_server::{InstanceFlags, ShadowCastingSetting};
use godot::prelude::*;
use mote_runtime::sprites::{CloudEntry, Purpose, Row, SpriteDraw};

pub struct Instance {
    instance: Rid,
    material: Rid,
    purpose: Purpose,
    /// What the server was last told.
    mesh: Rid,
    cloud: Option<CloudEntry>,
    draw: Option<SpriteDraw>,
    sun_share: f32,
}

fn array(rows: &[Row]) -> Variant {
    let rows = rows.iter().map(|&row| Vector4::from_array(row));
    rows.collect::<PackedVector4Array>().to_variant()
}

/// Whether there was no `earlier`, or its `part` was another than `now`'s.
fn differs<T, P: PartialEq>(earlier: Option<&T>, now: &T, part: fn(&T) -> P) -> bool {
    earlier.is_none_or(|earlier| part(earlier) != part(now))
}

impl Instance {
    pub fn new(purpose: Purpose) -> Self {
        let mut server = RenderingServer::singleton();
        let instance = server.instance_create();
        let casts = match purpose {
            Purpose::Points => ShadowCastingSetting::OFF,
            Purpose::Shadows => ShadowCastingSetting::SHADOWS_ONLY,
        };
        server.instance_geometry_set_cast_shadows_setting(instance, casts);
        server.instance_geometry_set_flag(instance, InstanceFlags::USE_BAKED_LIGHT, false);
        let material = server.material_create();
        Self {
            instance,
            material,
            purpose,
            mesh: Rid::Invalid,
            cloud: None,
            draw: None,
            sun_share: 0.0,
        }
    }

    pub fn set_cloud(&mut self, cloud: &CloudEntry, sun_share: f32, resources: &mut Resources) {
        let mut server = RenderingServer::singleton();
        if std::mem::replace(&mut self.sun_share, sun_share) != sun_share {
            server.material_set_param(self.material, "sun_share", &sun_share.to_variant());
        }
        let earlier = self.cloud.as_ref();
        if earlier == Some(cloud) {
            return;
        }
        if differs(earlier, cloud, |it| (std::mem::discriminant(&it.shading), it.discards)) {
            server.material_set_shader(self.material, resources.shader(self.purpose, cloud));
            server.instance_geometry_set_material_override(self.instance, self.material);
        }
        if differs(earlier, cloud, |it| (it.space, it.layers)) {
            server.instance_set_scenario(self.instance, Rid::new(cloud.space));
            server.instance_set_layer_mask(self.instance, cloud.layers);
        }
        if differs(earlier, cloud, |it| it.palette) {
            server.material_set_param(self.material, "palette", &resources.sheet(cloud.palette));
        }
        server.material_set_param(self.material, "mote_cloud", &array(&cloud.rows));
        server.material_set_param(self.material, "mote_effects", &array(&cloud.effect_rows));
        self.cloud = Some(cloud.clone());
    }

    pub fn set_draw(&mut self, draw: &SpriteDraw, resources: &mut Resources) {
        let mut server = RenderingServer::singleton();
        let earlier = self.draw.as_ref();
        let mesh = resources.mesh(self.purpose, draw.points);
        if std::mem::replace(&mut self.mesh, mesh) != mesh {
            server.instance_set_base(self.instance, mesh);
        }
        if differs(earlier, draw, |it| it.transform) {
            server.instance_set_transform(self.instance, math::transform(&draw.transform));
        }
        if differs(earlier, draw, |it| it.bounds) {
            server.instance_set_custom_aabb(self.instance, math::aabb(draw.bounds));
        }
        if differs(earlier, draw, |it| it.sheet) {
            server.material_set_param(self.material, "sheet", &resources.sheet(Some(draw.sheet)));
        }
        if differs(earlier, draw, |it| it.rows) {
            server.material_set_param(self.material, "mote_node", &array(&draw.rows));
        }
        self.draw = Some(draw.clone());
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        let mut server = RenderingServer::singleton();
        server.free_rid(self.instance);
        server.free_rid(self.material);
    }
}
