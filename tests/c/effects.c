/* Effects change the yard's picture as they say, and tags and groups reach the host. */
#include "support/yard.h"

static MoteRenderer renderer;
static MoteView view;
static MotePixel pixels[WIDTH * HEIGHT];

/* Draws, and returns the pixel in the middle, where the roof hides the ground. */
static MotePixel middle(void) {
    OK(mote_renderer_settle(renderer, &view));
    OK(mote_renderer_read(renderer, pixels, WIDTH * HEIGHT));
    return pixels[(HEIGHT / 2 - 4) * WIDTH + WIDTH / 2 + 4];
}

int main(int argc, char **argv) {
    begin(argc, argv);
    MoteWorld world;
    MoteCloud cloud = open_yard(&world), roof;
    OK(mote_renderer_create(world, &renderer));
    DEFAULT(MoteSettings, settings, settings);
    settings.refine = 0;
    OK(mote_world_set_settings(world, &settings));
    view = view_from_above(WIDTH, HEIGHT, 1);

    DEFAULT(MoteEffects, effects, effects);
    effects.tint = (MoteVec3f){1, 0, 1};
    OK(mote_cloud_set_effects(cloud, &effects));
    CHECK(same_color(middle().color, (MoteColor){250, 0, 250, 255}));

    /* A piece starts with its cloud's effects. In a group of its own it hides nothing. */
    MoteRegion region = around_roof();
    OK(mote_cloud_cut(cloud, &region, &roof));
    OK(mote_cloud_get_effects(roof, &effects, sizeof effects));
    CHECK(effects.tint.x == 1 && effects.tint.y == 0);
    effects.group = 3;
    effects.opacity = 0.25f;
    OK(mote_cloud_set_effects(roof, &effects));
    view.one_group = 1;
    NEAR(middle().depth, 5, 0.01);
    view.group = 3;
    CHECK(middle().color.a == 64);

    view.reads_tags = 1;
    MotePixel tagged = middle();
    MoteTag tag;
    uint32_t count;
    OK(mote_renderer_get_tags(renderer, view.id, &tag, sizeof tag, 1, &count));
    CHECK(count == 1 && tagged.normal[3] == 1 && tagged.color.a == 255);
    CHECK(tag.opacity == 0.25f && tag.shading == MOTE_SHADING_UNLIT && tag.motion[0] == 1);

    DEFAULT(MoteAppearance, look, appearance);
    look.color_by = MOTE_COLOR_BY_CLASS;
    OK(mote_cloud_set_appearance(roof, &look));
    MoteColor ramp[] = {{0, 0, 0, 255}, {200, 0, 100, 255}};
    OK(mote_cloud_set_ramp(roof, ramp, 2));
    effects.ramp_high = 2 * ROOF_CLASS;
    OK(mote_cloud_set_effects(roof, &effects));
    CHECK(same_color(middle().color, (MoteColor){100, 0, 50, 255}));

    /* A quarter of a wave carries the roof a metre towards the camera. */
    effects.ripple = (MoteVec3f){0, 0, 1};
    effects.ripple_wavelength = 1000;
    OK(mote_cloud_set_effects(roof, &effects));
    OK(mote_world_advance_effects(world, 0.25));
    NEAR(middle().depth, 3, 0.01);
    float uniforms[MOTE_EFFECT_UNIFORMS];
    OK(mote_cloud_get_effect_uniforms(roof, uniforms, MOTE_EFFECT_UNIFORMS));
    CHECK(uniforms[MOTE_EFFECT_UNIFORMS - 1] == 1);

    effects.dissolve = NAN;
    FAILS(mote_cloud_set_effects(roof, &effects), INVALID_ARGUMENT, "dissolve");
    FAILS(mote_cloud_set_ramp(roof, NULL, 2), INVALID_ARGUMENT, "colors");
    FAILS(mote_world_advance_effects(world, INFINITY), INVALID_ARGUMENT, "time");
    OK(mote_renderer_destroy(renderer));
    OK(mote_shutdown());
}
