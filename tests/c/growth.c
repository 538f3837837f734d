/* Programs built with shorter structs, and with longer ones, work with this library. */
#include "support/yard.h"

enum { CANARY = 0x5A5A5A5A };

#define RESERVING(type, name, kind) \
    DEFAULT(type, name, kind);      \
    CHECK(name.reserved == 0);      \
    name.reserved = 1

static void reserved_fields_are_refused(MoteWorld world, MoteCloud cloud) {
    MoteJob job;
    MoteHulls hulls;
    MoteRenderer planner;
    MoteRegion region = sphere(0, 0, 0, 1);
    RESERVING(MoteImportOptions, import, import_options);
    FAILS(mote_prepare(scratch("yard.mote"), scratch("cache"), &import, &job), UNSUPPORTED, "`options`");
    RESERVING(MotePointArrays, arrays, point_arrays);
    FAILS(mote_import_points(&arrays, scratch("out.mote"), NULL, &job), UNSUPPORTED, "`arrays`");
    RESERVING(MoteAppearance, look, appearance);
    FAILS(mote_cloud_set_appearance(cloud, &look), UNSUPPORTED, "`appearance`");
    RESERVING(MoteBrush, brush, brush);
    FAILS(mote_cloud_edit(cloud, &brush, &region, NULL), UNSUPPORTED, "`brush`");
    RESERVING(MoteHullOptions, convex, hull_options);
    FAILS(mote_hulls_create(cloud, &convex, &hulls), UNSUPPORTED, "`options`");
    RESERVING(MotePlannerOptions, host, planner_options);
    FAILS(mote_renderer_create_planner(world, &host, &planner), UNSUPPORTED, "`options`");
}

int main(int argc, char **argv) {
    begin(argc, argv);
    MoteWorld world;
    MoteCloud cloud = open_yard(&world);

    /* A short input: nothing past it is written or read, and the fields that it lacks are kept. */
    struct { uint32_t size, technique; uint64_t point_budget; uint32_t canary; } old = {.canary = CANARY};
    DEFAULT(MoteSettings, settings, settings);
    settings.eye_dome = 2;
    OK(mote_world_set_settings(world, &settings));
    OK(mote_default_settings((MoteSettings *)&old, 16));
    CHECK(old.size == 16 && old.point_budget == settings.point_budget && old.canary == CANARY);
    old.point_budget = 1234;
    OK(mote_world_set_settings(world, (MoteSettings *)&old));
    OK(mote_world_get_settings(world, &settings, sizeof settings));
    CHECK(settings.point_budget == 1234 && settings.eye_dome == 2);

    /* A region from before there were classes covers them all. A short output is an array's stride. */
    MoteRegion region = sphere(0, 0, 0, 1);
    region.size = offsetof(MoteRegion, end);
    memset(&region.end, 0, sizeof region - region.size);
    struct { MoteCloud cloud; uint64_t id; } points[4] = {[3].id = CANARY};
    uint32_t count;
    OK(mote_world_find_points(world, &region, NULL, (MotePoint *)points, sizeof points[0], 3, &count));
    CHECK(count == 3 && points[2].cloud.id == cloud.id && points[3].id == CANARY);

    /* The stride of an array of inputs is the size in them. */
    struct { uint32_t size, kind; } clips[] = {{8, MOTE_CLIP_KIND_KEEP_INSIDE}, {8, MOTE_CLIP_KIND_KEEP_OUTSIDE}};
    OK(mote_cloud_set_clips(cloud, (MoteClip *)clips, 2));
    OK(mote_world_find_points(world, &region, NULL, (MotePoint *)points, sizeof points[0], 3, &count));
    CHECK(count == 0);

    /* A long struct has its tail zeroed, and is accepted until that asks for something. */
    struct { MoteAppearance known; uint64_t future; } next = {.future = CANARY};
    OK(mote_default_appearance(&next.known, sizeof next));
    CHECK(next.future == 0);
    OK(mote_cloud_set_appearance(cloud, &next.known));
    next.future = 1;
    FAILS(mote_cloud_set_appearance(cloud, &next.known), UNSUPPORTED, "Update");

    /* A short mesh is an array's stride too. */
    MoteHulls hulls;
    struct { MoteVec3 origin; const MoteVec3f *vertices; } meshes[2] = {[1].origin.x = CANARY};
    OK(mote_hulls_create(cloud, NULL, &hulls));
    OK(mote_hulls_wait(hulls, MOTE_FOREVER, NULL));
    OK(mote_hulls_get_meshes(hulls, (MoteMesh *)meshes, sizeof meshes[0], 2, &count));
    CHECK(count == 1 && meshes[0].vertices && meshes[1].origin.x == CANARY);

    reserved_fields_are_refused(world, cloud);

    MoteSettings unfilled = {0};
    FAILS(mote_world_set_settings(world, &unfilled), INVALID_ARGUMENT, "mote_default_");
    FAILS(mote_default_settings(&unfilled, 13), INVALID_ARGUMENT, "sizeof");
    OK(mote_shutdown());
}
