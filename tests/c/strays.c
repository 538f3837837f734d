/* A stray is counted, and found only when its cloud shows strays. */
#include "support/yard.h"

enum { SIDE = 50, FLOOR_POINTS = SIDE * SIDE };

static double height_below(MoteWorld world) {
    MotePoint hit;
    OK(mote_world_raycast(world, V(0, 0, 5), V(0, 0, -1), NULL, &hit, sizeof hit));
    return hit.source_position.z;
}

int main(int argc, char **argv) {
    begin(argc, argv);
    static MoteVec3 positions[FLOOR_POINTS + 1];
    for (int i = 0; i < FLOOR_POINTS; i++) positions[i] = V(i % SIDE * 0.02, i / SIDE * 0.02, 0);
    positions[FLOOR_POINTS] = V(0.49, 0.49, 1);
    DEFAULT(MotePointArrays, arrays, point_arrays);
    arrays.count = FLOOR_POINTS + 1;
    arrays.positions = positions;
    MoteJob job;
    OK(mote_import_points(&arrays, scratch("stray.mote"), NULL, &job));
    finish(job);

    MoteWorld world;
    MoteCloud cloud;
    MoteCloudInfo info;
    OK(mote_world_create(NULL, &world));
    OK(mote_cloud_open(world, scratch("stray.mote"), &cloud));
    OK(mote_cloud_get_info(cloud, &info, sizeof info));
    CHECK(info.file_points == FLOOR_POINTS + 1 && info.file_strays == 1);
    CHECK(info.local_bounds.max.z == 0.5 && info.local_bounds_without_strays.max.z == -0.5);
    CHECK(height_below(world) == 0);

    DEFAULT(MoteAppearance, look, appearance);
    CHECK(!look.show_strays);
    look.show_strays = 1;
    OK(mote_cloud_set_appearance(cloud, &look));
    CHECK(height_below(world) == 1);

    /* A struct that ends before the field leaves it as it is. */
    look.size = 64;
    look.show_strays = 0;
    OK(mote_cloud_set_appearance(cloud, &look));
    CHECK(height_below(world) == 1);

    /* Imported again to stand on its floor, it lies where the first does once it is aligned. */
    DEFAULT(MoteImportOptions, options, import_options);
    options.origin = MOTE_ORIGIN_FLOOR;
    OK(mote_import_points(&arrays, scratch("standing.mote"), &options, &job));
    finish(job);
    MoteCloud standing;
    MoteTransform transform;
    OK(mote_cloud_open(world, scratch("standing.mote"), &standing));
    OK(mote_cloud_get_info(standing, &info, sizeof info));
    CHECK(info.local_bulk.min.z == 0 && info.local_bulk.max.z == 0 && info.local_bounds.max.z == 1);
    OK(mote_cloud_align_to(standing, cloud));
    OK(mote_cloud_get_transform(standing, &transform));
    CHECK(transform.origin.z == -0.5);
    OK(mote_shutdown());
}
