/* Presets, and sprites for a host's own render pass. */
#include "support/yard.h"

enum { MOST_SHEETS = 4096 };

/* The texels of each sheet that the host has, by its id. */
static uint32_t sheet_texels[MOST_SHEETS];

/* Does what each update asks until the view has settled, and returns the points of the last. */
static uint64_t drawn_points(MoteSprites sprites, const MoteView *view, MoteSpritePurpose purpose) {
    MoteSpriteFrame frame;
    MoteFrameStats stats;
    do {
        nap();
        OK(mote_sprites_update(sprites, view, purpose, &frame, sizeof frame, &stats, sizeof stats));
        for (uint32_t i = 0; i < frame.new_sheet_count; i++) {
            MoteSheet sheet;
            OK(mote_sprites_get_sheet(sprites, i, &sheet, sizeof sheet));
            CHECK(sheet.id < MOST_SHEETS && sheet_texels[sheet.id] == 0 && isnormal(sheet.texels[0]));
            sheet_texels[sheet.id] = sheet.width * sheet.height;
        }
        for (uint32_t i = 0; i < frame.freed_sheet_count; i++) sheet_texels[frame.freed_sheets[i]] = 0;
    } while (!stats.settled);

    uint64_t points = 0;
    MoteSpriteDraw draw;
    for (uint32_t i = 0; i < frame.draw_count; i++) {
        MoteSpriteCloud cloud;
        OK(mote_sprites_get_draw(sprites, i, &draw, sizeof draw));
        OK(mote_sprites_get_cloud(sprites, draw.cloud_index, &cloud, sizeof cloud));
        CHECK(draw.points <= sheet_texels[draw.sheet] && draw.points <= MOTE_MOST_SPRITES_A_DRAW);
        CHECK(mote_cloud_is_valid(cloud.cloud) && !cloud.discards);
        points += draw.points;
    }
    FAILS(mote_sprites_get_draw(sprites, frame.draw_count, &draw, sizeof draw), INVALID_ARGUMENT, "no draw");
    CHECK(points == stats.points_drawn);
    return points;
}

static void use_a_preset(MoteWorld world) {
    DEFAULT(MoteSettings, settings, settings);
    MoteSettings usual = settings;
    OK(mote_settings_apply_preset(&settings, MOTE_PRESET_AUTOMATIC, 1));
    CHECK(memcmp(&settings, &usual, sizeof usual) == 0);
    settings.point_budget = 2 * YARD_POINTS;
    OK(mote_settings_apply_preset(&settings, MOTE_PRESET_HEADSET, 0));
    CHECK(settings.draw_path == MOTE_DRAW_PATH_SPRITES && settings.point_budget == 2 * YARD_POINTS);
    CHECK(settings.cpu_memory_bytes < usual.cpu_memory_bytes && settings.gpu_memory_bytes < usual.gpu_memory_bytes);
    FAILS(mote_settings_apply_preset(&settings, (MotePreset)9, 0), INVALID_ARGUMENT, "no preset 9");
    OK(mote_world_set_settings(world, &settings));
}

int main(int argc, char **argv) {
    begin(argc, argv);
    MoteWorld world;
    MoteSprites sprites;
    MoteSpriteDraw draw;
    MoteCloud cloud = open_yard(&world);
    use_a_preset(world);
    OK(mote_sprites_create(world, &sprites));
    FAILS(mote_sprites_get_draw(sprites, 0, &draw, sizeof draw), INVALID_ARGUMENT, "no frame");
    CHECK(strstr(mote_sprite_shader(), "mote_sprite(") != NULL);

    MoteView view = view_from_above(2048, 2048, 1);
    CHECK(drawn_points(sprites, &view, MOTE_SPRITE_PURPOSE_POINTS) == YARD_POINTS);
    CHECK(drawn_points(sprites, &view, MOTE_SPRITE_PURPOSE_SHADOWS) == 0);
    DEFAULT(MoteAppearance, look, appearance);
    look.casts_shadows = 1;
    OK(mote_cloud_set_appearance(cloud, &look));
    CHECK(drawn_points(sprites, &view, MOTE_SPRITE_PURPOSE_SHADOWS) > 0);

    OK(mote_sprites_forget_view(sprites, view.id, MOTE_SPRITE_PURPOSE_SHADOWS));
    OK(mote_cloud_destroy(cloud));
    CHECK(drawn_points(sprites, &view, MOTE_SPRITE_PURPOSE_POINTS) == 0);
    for (int id = 0; id < MOST_SHEETS; id++) CHECK(sheet_texels[id] == 0);
    OK(mote_sprites_destroy(sprites));
    OK(mote_shutdown());
}
