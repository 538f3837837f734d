/* Brushes, undo, pieces, saved edits and queries. */
#include "support/yard.h"
#include <pthread.h>

static MoteWorld world;
static MoteCloud cloud;

static uint64_t points(MoteCloud of) {
    uint64_t count;
    OK(mote_cloud_count_points(of, MOTE_ACCESS_FULL, &count));
    return count;
}

static MoteCloudState state(MoteCloud of) {
    MoteCloudState state;
    OK(mote_cloud_get_state(of, &state, sizeof state));
    return state;
}

static MotePoint below(double x, double y) {
    MotePoint hit;
    OK(mote_world_raycast(world, V(x, y, 5), V(0, 0, -2), NULL, &hit, sizeof hit));
    return hit;
}

static uint64_t apply(MoteAction action, MoteRegion region) {
    uint64_t changed;
    DEFAULT(MoteBrush, brush, brush);
    brush.action = action;
    brush.color = (MoteColor){1, 2, 3, 0};
    OK(mote_cloud_edit(cloud, &brush, &region, &changed));
    return changed;
}

static uint64_t ground_points_within(double radius) {
    uint64_t count = 0;
    for (int i = 0; i < 100 * 100; i++) count += hypot(i % 100 - 49.5, i / 100 - 49.5) * 0.02 <= radius;
    return count;
}

static void queries(void) {
    MotePoint hit = below(1.01, -1.01), found[400];
    CHECK(hit.cloud.id == cloud.id && hit.classification == GROUND_CLASS && hit.intensity == 300);
    CHECK(same_color(hit.color, ground_color(1, -1)) && hit.normal.z > 0.99);
    NEAR(hit.source_position.y, YARD_ORIGIN.y - 1.01, 1e-6);
    NEAR(hit.distance, 5, 1e-3);
    CHECK(below(0, 0).classification == ROOF_CLASS && !below(3, 0).cloud.id);

    DEFAULT(MoteQueryOptions, options, query_options);
    OK(mote_world_find_nearest(world, V(3, 3, 0), &options, &hit, sizeof hit));
    NEAR(hit.distance, hypot(1.01, 1.01), 1e-6);
    options.max_distance = 1;
    OK(mote_world_find_nearest(world, V(3, 3, 0), &options, &hit, sizeof hit));
    CHECK(!hit.cloud.id);

    uint32_t count;
    MoteRegion ball = sphere(1, 1, 0, 0.2);
    OK(mote_world_find_points(world, &ball, NULL, found, sizeof found[0], 400, &count));
    CHECK(count == ground_points_within(0.2));
    for (uint32_t i = 0; i < count; i++) CHECK(hypot(found[i].position.x - 1, found[i].position.y - 1) <= 0.2);
    OK(mote_world_find_points(world, &ball, NULL, found, sizeof found[0], 7, &count));
    CHECK(count == 7);
}

static void brushes_and_undo(void) {
    uint64_t dab = ground_points_within(0.2);
    MoteBool stepped;
    CHECK(apply(MOTE_ACTION_PAINT, sphere(1, 1, 0, 0.2)) == dab && below(1, 1).color.b == 3);
    CHECK(apply(MOTE_ACTION_ERASE, sphere(-1, 1, 0, 0.2)) == dab && !below(-1, 1).cloud.id);
    CHECK(points(cloud) == YARD_POINTS - dab && state(cloud).undo_steps == 2);
    OK(mote_cloud_undo(cloud, &stepped));
    CHECK(stepped && points(cloud) == YARD_POINTS);
    OK(mote_cloud_redo(cloud, NULL));
    OK(mote_cloud_redo(cloud, &stepped));
    CHECK(!stepped && apply(MOTE_ACTION_RESTORE, sphere(0, 0, 0, 9)) == 2 * dab);

    DEFAULT(MoteBrush, eraser, brush);
    eraser.action = MOTE_ACTION_ERASE;
    MoteRegion start = sphere(-1, -1, 0, 0.1), end = sphere(1, -1, 0, 0.1);
    OK(mote_cloud_begin_stroke(cloud));
    OK(mote_cloud_edit_uncounted(cloud, &eraser, &start));
    OK(mote_cloud_edit_uncounted(cloud, &eraser, &end));
    OK(mote_cloud_end_stroke(cloud));
    CHECK(!below(0, -1).cloud.id && points(cloud) == YARD_POINTS - 1000 - ground_points_within(0.1));
    OK(mote_cloud_undo(cloud, NULL));
    CHECK(points(cloud) == YARD_POINTS);
}

static void pieces(void) {
    MoteCloud roof, twin, other, none, listed[4];
    MoteRegion region = sphere(0, 0, 0, 0);
    region.kind = MOTE_REGION_KIND_EVERYTHING;
    region.classes = (MoteClassSet){{1u << ROOF_CLASS}};
    CHECK(apply(MOTE_ACTION_SELECT, region) == ROOF_POINTS);
    region.kind = MOTE_REGION_KIND_SELECTION;
    OK(mote_cloud_cut(cloud, &region, &roof));
    OK(mote_cloud_copy(cloud, &region, &none));
    CHECK(!none.id && points(roof) == ROOF_POINTS && points(cloud) == GROUND_POINTS);
    CHECK(state(roof).parent.id == cloud.id && !state(cloud).parent.id);

    MoteTransform place;
    OK(mote_cloud_get_transform(roof, &place));
    NEAR(place.origin.z, 1, 1e-6);
    place.origin.x = 1.4;
    OK(mote_cloud_set_transform(roof, &place));
    CHECK(below(1.4, 0).cloud.id == roof.id && below(0, 0).cloud.id == cloud.id);
    NEAR(below(1.41, 0.01).source_position.x, YARD_ORIGIN.x + 0.01, 1e-6);

    MoteVec3 mark = V(YARD_ORIGIN.x + 0.25, YARD_ORIGIN.y, YARD_ORIGIN.z + 1), in_world, in_scan;
    OK(mote_cloud_source_to_world(roof, mark, &in_world));
    NEAR(hypot(in_world.x - 1.65, hypot(in_world.y, in_world.z - 1)), 0, 1e-6);
    OK(mote_cloud_world_to_source(cloud, V(0.25, 0, 1), &in_scan));
    NEAR(hypot(in_scan.x - mark.x, hypot(in_scan.y - mark.y, in_scan.z - mark.z)), 0, 1e-6);

    double metres;
    place = (MoteTransform){{2, 0, 0}, {0, 2, 0}, {0, 0, 2}, {10, 0, 0}};
    OK(mote_cloud_paste(roof, &place, &twin));
    OK(mote_cloud_measure(twin, V(9, 0, 0), V(11, 0, 0), &metres));
    NEAR(metres, 1, 1e-9);
    place = placed_at(20, 0, 0);
    OK(mote_cloud_attach(cloud, scratch("yard.mote"), &place, &other));
    CHECK(below(10, 0).cloud.id == twin.id && below(20, 0).cloud.id == other.id);
    OK(mote_cloud_save_edits(cloud, scratch("yard.edits")));

    OK(mote_cloud_undo(cloud, NULL));
    CHECK(!state(other).present && mote_cloud_is_valid(other));
    apply(MOTE_ACTION_PAINT, sphere(1, 1, 0, 0.2));
    CHECK(!mote_cloud_is_valid(other));

    uint32_t count;
    OK(mote_cloud_load_edits(cloud, scratch("yard.edits")));
    OK(mote_cloud_get_pieces(cloud, listed, 4, &count));
    CHECK(count == 3 && !mote_cloud_is_valid(roof) && below(1.4, 0).cloud.id == listed[0].id);

    uint8_t bytes[4096];
    uint64_t size;
    OK(mote_cloud_get_edits(cloud, bytes, sizeof bytes, &size));
    OK(mote_cloud_destroy(listed[0]));
    FAILS(mote_cloud_set_edits(cloud, bytes, size - 1), CORRUPT, "yard.edits");
    OK(mote_cloud_set_edits(cloud, bytes, size));
    OK(mote_cloud_get_pieces(cloud, listed, 4, &count));
    CHECK(count == 3 && below(1.4, 0).cloud.id == listed[0].id);
    OK(mote_cloud_destroy(listed[1]));
    OK(mote_world_get_clouds(world, NULL, 0, &count));
    CHECK(count == 3 && !below(10, 0).cloud.id);
}

static void *cast_until_destroyed(void *unused) {
    MotePoint hit;
    MoteResult result;
    while ((result = mote_world_raycast(world, V(1, -1, 5), V(0, 0, -1), NULL, &hit, sizeof hit)) == MOTE_RESULT_OK) {}
    FAILS(result, STALE_HANDLE, "world");
    return unused;
}

static void other_threads(void) {
    pthread_t threads[3];
    FAILS(mote_check_version(0), UNSUPPORTED, "ABI");
    for (int i = 0; i < 3; i++) CHECK(pthread_create(&threads[i], NULL, cast_until_destroyed, NULL) == 0);
    for (int i = 0; i < 20; i++) CHECK(apply(MOTE_ACTION_ERASE, sphere(i * 0.1 - 1, -1, 0, 0.1)) > 0);
    OK(mote_world_destroy(world));
    for (int i = 0; i < 3; i++) CHECK(pthread_join(threads[i], NULL) == 0);
    CHECK(strstr(mote_last_error(), "ABI") && !mote_cloud_is_valid(cloud));
}

int main(int argc, char **argv) {
    begin(argc, argv);
    cloud = open_yard(&world);
    queries();
    brushes_and_undo();
    pieces();
    other_threads();
}
