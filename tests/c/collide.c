/* Static colliders and convex hulls, checked against the yard's geometry. */
#include "support/yard.h"

enum { MOST_SHAPES = 512 };
static const double GROUND_IN_CLOUD = -0.5;

/* What an engine would hold: for each shape, the area of ground that faces up. */
static struct { uint64_t id; double floor; } shapes[MOST_SHAPES];

static MoteVec3 corner(const MoteMesh *mesh, uint32_t index) {
    CHECK(mesh->indices[index] < mesh->vertex_count);
    MoteVec3f vertex = mesh->vertices[mesh->indices[index]];
    return V(mesh->origin.x + vertex.x, mesh->origin.y + vertex.y, mesh->origin.z + vertex.z);
}

/* The area of a triangle seen from above: negative if it faces down. */
static double upward_area(const MoteMesh *mesh, uint32_t triangle, double *height) {
    MoteVec3 a = corner(mesh, 3 * triangle), b = corner(mesh, 3 * triangle + 1), c = corner(mesh, 3 * triangle + 2);
    *height = (a.z + b.z + c.z) / 3;
    return ((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)) / 2;
}

static double floor_area(MoteColliders colliders, const MoteFocus *focus) {
    MoteColliderEvent event;
    MoteColliderStatus status;
    OK(mote_colliders_update(colliders, focus, focus != NULL));
    OK(mote_colliders_wait(colliders, MOTE_FOREVER, NULL));
    while (OK(mote_colliders_poll(colliders, &event, sizeof event)), event.change) {
        int slot = 0;
        while (shapes[slot].id != (event.change == MOTE_COLLIDER_CHANGE_ADDED ? 0 : event.id)) CHECK(++slot < MOST_SHAPES);
        shapes[slot].id = event.change == MOTE_COLLIDER_CHANGE_REMOVED ? 0 : event.id;
        shapes[slot].floor = 0;
        CHECK(!event.mesh == (event.change == MOTE_COLLIDER_CHANGE_REMOVED));
        for (uint32_t i = 0; event.mesh && i < event.mesh->triangle_count; i++) {
            double height, area = upward_area(event.mesh, i, &height);
            NEAR(fabs(height), 0.5, 0.05);
            if (height < 0 && area > 0) shapes[slot].floor += area;
        }
    }
    OK(mote_colliders_get_status(colliders, &status, sizeof status));
    CHECK(status.settled && status.voxel_size > 0);
    double total = 0;
    for (int slot = 0; slot < MOST_SHAPES; slot++) total += shapes[slot].floor;
    return total;
}

static void the_surface_follows_edits(MoteCloud cloud) {
    MoteColliders colliders;
    MoteRegion hole = sphere(1, 1, 0, 0.6);
    DEFAULT(MoteBrush, eraser, brush);
    eraser.action = MOTE_ACTION_ERASE;
    OK(mote_colliders_create(cloud, NULL, &colliders));
    double whole = floor_area(colliders, NULL);
    NEAR(whole, 16, 0.5);
    OK(mote_cloud_edit(cloud, &eraser, &hole, NULL));
    NEAR(whole - floor_area(colliders, NULL), 3.14 * 0.36, 0.2);
    OK(mote_cloud_undo(cloud, NULL));
    NEAR(floor_area(colliders, NULL), whole, 1e-6);
    OK(mote_colliders_destroy(colliders));
    memset(shapes, 0, sizeof shapes);
}

static void a_streamed_surface_follows_its_focus(MoteCloud cloud) {
    MoteColliders colliders;
    DEFAULT(MoteColliderOptions, options, collider_options);
    options.streamed = 1;
    options.voxel_size = -1;
    FAILS(mote_colliders_create(cloud, &options, &colliders), INVALID_ARGUMENT, "voxel");
    options.voxel_size = 0.03;
    OK(mote_colliders_create(cloud, &options, &colliders));
    CHECK(floor_area(colliders, NULL) == 0);
    double near = floor_area(colliders, &(MoteFocus){{1.9, 1.9, 0}, 0.1});
    CHECK(near > 0.04 && near < 12);
    CHECK(floor_area(colliders, &(MoteFocus){{99, 0, 0}, 0.1}) == 0);
    OK(mote_colliders_destroy(colliders));
}

/* How many triangles a voxel size gives, for the yard imported at a scale. */
static uint32_t triangles(MoteWorld world, double scale, double voxel_size) {
    MoteCloud cloud;
    MoteColliders colliders;
    MoteColliderEvent event;
    MoteColliderStatus status;
    uint32_t count = 0;
    const char *path = scratch(scale == 1 ? "plain.mote" : "scaled.mote");
    DEFAULT(MoteImportOptions, import, import_options);
    import.scale = scale;
    finish(start_yard(path, &import));
    OK(mote_cloud_open(world, path, &cloud));
    DEFAULT(MoteColliderOptions, options, collider_options);
    options.voxel_size = voxel_size;
    options.simplify = 0;
    OK(mote_colliders_create(cloud, &options, &colliders));
    OK(mote_colliders_wait(colliders, MOTE_FOREVER, NULL));
    while (OK(mote_colliders_poll(colliders, &event, sizeof event)), event.change) count += event.mesh->triangle_count;
    OK(mote_colliders_get_status(colliders, &status, sizeof status));
    NEAR(status.voxel_size, voxel_size, voxel_size / 2);
    return count;
}

static void voxels_are_in_local_units(MoteWorld world) {
    uint32_t plain = triangles(world, 1, 0.125);
    CHECK(plain > 1000 && triangles(world, 8, 1) == plain);
}

static double hull_volume(MoteCloud cloud, uint32_t max_parts, MoteWinding winding) {
    MoteHulls hulls;
    MoteMesh meshes[8];
    MoteBool ready;
    uint32_t count;
    double volume = 0, height;
    DEFAULT(MoteHullOptions, options, hull_options);
    options.max_parts = max_parts;
    options.winding = winding;
    OK(mote_hulls_create(cloud, &options, &hulls));
    do OK(mote_hulls_wait(hulls, 0, &ready));
    while (nap(), !ready);
    OK(mote_hulls_get_meshes(hulls, meshes, sizeof meshes[0], 8, &count));
    CHECK(count >= 1 && count <= max_parts);
    for (uint32_t part = 0; part < count; part++)
        for (uint32_t i = 0; i < meshes[part].triangle_count; i++) {
            double area = upward_area(&meshes[part], i, &height);
            volume += area * (height - GROUND_IN_CLOUD);
        }
    OK(mote_hulls_destroy(hulls));
    return volume;
}

int main(int argc, char **argv) {
    begin(argc, argv);
    MoteWorld world;
    MoteCloud cloud = open_yard(&world);
    the_surface_follows_edits(cloud);
    a_streamed_surface_follows_its_focus(cloud);
    voxels_are_in_local_units(world);

    double frustum = (3.98 * 3.98 + 3.98 * 0.98 + 0.98 * 0.98) / 3;
    NEAR(hull_volume(cloud, 1, MOTE_WINDING_STANDARD), frustum, 0.1);
    NEAR(hull_volume(cloud, 1, MOTE_WINDING_REVERSED), -frustum, 0.1);
    CHECK(hull_volume(cloud, 8, MOTE_WINDING_STANDARD) < frustum / 2);
    OK(mote_shutdown());
}
