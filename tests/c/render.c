/* Pictures from a renderer's own device, checked against the yard's geometry. */
#include "support/yard.h"

static MoteWorld world;
static MoteCloud cloud;
static MoteRenderer renderer;
static MoteView view;
static MotePixel pixels[2 * WIDTH * HEIGHT];

static void draw(void) {
    OK(mote_renderer_settle(renderer, &view));
    OK(mote_renderer_read(renderer, pixels, 2 * WIDTH * HEIGHT));
}

/* The pixel that shows a place on the ground. */
static MotePixel at(double x, double y) {
    return pixels[(int)(HEIGHT / 2 - y * HEIGHT / 10) * WIDTH + (int)(WIDTH / 2 + x * HEIGHT / 10)];
}

static void every_technique_in_one_eye_and_two(void) {
    DEFAULT(MoteSettings, settings, settings);
    for (MoteTechnique technique = MOTE_TECHNIQUE_GEOMETRY + 1; technique-- > 0;) {
        MoteBool supported;
        OK(mote_renderer_supports(renderer, technique, &supported));
        settings.technique = technique;
        /* The rasteriser draws distant points as single pixels, which close no gaps. */
        settings.point_budget = technique == MOTE_TECHNIQUE_COMPUTE ? 1000000 : 0;
        OK(mote_world_set_settings(world, &settings));
        if (!supported) FAILS(mote_renderer_draw(renderer, &view), UNSUPPORTED, "Geometry");
        for (uint32_t eyes = 2; supported && eyes > 0; eyes--) {
            view = view_from_above(WIDTH, HEIGHT, eyes);
            draw();
            check_yard_picture(&view, pixels);
        }
    }
}

static void stats_and_the_budget(void) {
    MoteFrameStats stats;
    MoteCloudState state;
    MoteSettings settings;
    OK(mote_world_get_settings(world, &settings, sizeof settings));
    for (int budget = 3000; budget >= 0; budget -= 3000) {
        settings.point_budget = budget;
        OK(mote_world_set_settings(world, &settings));
        draw();
        OK(mote_renderer_get_stats(renderer, view.id, &stats, sizeof stats));
        OK(mote_cloud_get_state(cloud, &state, sizeof state));
        CHECK(stats.settled && state.settled && state.points_drawn == stats.points_drawn);
        CHECK(budget ? stats.points_drawn <= 3000 : stats.points_drawn == YARD_POINTS);
    }
}

static void classes_layers_and_clips(void) {
    DEFAULT(MoteAppearance, plain, appearance);
    MoteAppearance look = plain;
    look.classes.words[0] &= ~(1u << ROOF_CLASS);
    OK(mote_cloud_set_appearance(cloud, &look));
    draw();
    CHECK(same_color(at(0.3, 0.3).color, ground_color(1, 1)));
    view.layers = 2;
    draw();
    CHECK(at(0.3, 0.3).color.a == 0);
    view.layers = 1;
    OK(mote_cloud_set_appearance(cloud, &plain));

    DEFAULT(MoteClip, clip, clip);
    MoteClip clips[] = {clip, clip};
    clips[0].kind = MOTE_CLIP_KIND_KEEP_BELOW;
    clips[0].transform.origin = V(-1, 0, 0);
    clips[0].transform.y_axis = V(-1, 0, 0);
    FAILS(mote_cloud_set_clips(cloud, clips, 1), INVALID_ARGUMENT, "flattens");
    clips[0].transform.x_axis = V(0, 1, 0);
    clips[1].kind = MOTE_CLIP_KIND_KEEP_OUTSIDE;
    clips[1].transform.origin = V(2, 2, 0);
    OK(mote_cloud_set_clips(cloud, clips, 2));
    draw();
    CHECK(!at(-1.5, 0).color.a && at(-0.8, 1.5).color.a && !at(1.5, 1.5).color.a && at(1.5, -1).color.a);
    OK(mote_cloud_set_clips(cloud, NULL, 0));
}

static void lights(void) {
    DEFAULT(MoteAppearance, look, appearance);
    DEFAULT(MoteLight, light, light);
    look.lit = 1;
    OK(mote_cloud_set_appearance(cloud, &look));
    draw();
    CHECK(at(0, 0).normal[2] > 245 && at(0, 0).normal[3] == 255 && same_color(at(0, 0).color, WHITE));
    light.color = (MoteVec3f){0, 1, 0};
    OK(mote_world_set_lights(world, &light, 1));
    draw();
    CHECK(at(0, 0).color.r == 0 && at(0, 0).color.g > 240 && at(0, 0).normal[3] == 0);
    OK(mote_world_set_lights(world, NULL, 0));
}

static void orthographic(void) {
    OK(mote_view_set_orthographic(&view, 10));
    draw();
    CHECK(same_color(at(0.4, 0.4).color, WHITE) && same_color(at(0.62, 0.62).color, ground_color(1, 1)));
}

int main(int argc, char **argv) {
    begin(argc, argv);
    cloud = open_yard(&world);
    view = view_from_above(WIDTH, HEIGHT, 1);
    OK(mote_renderer_create(world, &renderer));
    FAILS(mote_renderer_read(renderer, pixels, WIDTH * HEIGHT), INVALID_ARGUMENT, "nothing");
    every_technique_in_one_eye_and_two();
    FAILS(mote_renderer_read(renderer, pixels, 10), INVALID_ARGUMENT, "room");
    stats_and_the_budget();
    classes_layers_and_clips();
    lights();
    orthographic();

    OK(mote_world_destroy(world));
    draw();
    CHECK(at(0, 0).color.a == 0);
    OK(mote_renderer_destroy(renderer));
}
