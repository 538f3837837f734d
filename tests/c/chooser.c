/* Nodes for a host's own meshes, and worlds within a world. */
#include "support/yard.h"

/* Checks each chosen point of the ground against the yard, and counts them all. */
static uint64_t chosen_points(MoteChooser chooser, const MoteView *view) {
    static MoteNodePoint points[YARD_POINTS];
    uint32_t nodes, count;
    MoteBool settled;
    while (OK(mote_chooser_choose(chooser, view, &nodes, &settled)), !settled) nap();
    uint64_t total = 0;
    for (uint32_t index = 0; index < nodes; index++) {
        MoteChosenNode node;
        OK(mote_chooser_get_node(chooser, index, &node, sizeof node));
        OK(mote_chooser_get_points(chooser, index, points, sizeof points[0], YARD_POINTS, &count));
        CHECK(count <= node.count);
        for (uint32_t i = 0; i < count; i++) {
            MoteVec3 origin = node.transform.origin;
            MoteVec3f at = points[i].position;
            CHECK(points[i].radius > 0);
            if (origin.z + at.z < 0.5) CHECK(same_color(points[i].color, ground_color(origin.x + at.x, origin.y + at.y)));
        }
        total += count;
    }
    FAILS(mote_chooser_get_points(chooser, nodes, NULL, 0, 0, &count), INVALID_ARGUMENT, "no chosen node");
    return total;
}

static int is_hit_in(MoteWorld world, uint64_t space) {
    DEFAULT(MoteQueryOptions, options, query_options);
    options.only_visible = 1;
    options.space = space;
    MotePoint hit;
    OK(mote_world_raycast(world, V(1, 1, 5), V(0, 0, -1), &options, &hit, sizeof hit));
    return hit.cloud.id != 0;
}

int main(int argc, char **argv) {
    begin(argc, argv);
    MoteWorld world;
    MoteChooser chooser;
    MoteCloud cloud = open_yard(&world);
    OK(mote_chooser_create(world, &chooser));
    MoteView view = view_from_above(2048, 2048, 1);
    CHECK(chosen_points(chooser, &view) == YARD_POINTS);

    uint64_t erased;
    MoteRegion hole = sphere(-1, -1, 0, 0.5);
    DEFAULT(MoteBrush, eraser, brush);
    eraser.action = MOTE_ACTION_ERASE;
    OK(mote_cloud_edit(cloud, &eraser, &hole, &erased));
    CHECK(erased > 0 && chosen_points(chooser, &view) == YARD_POINTS - erased);

    DEFAULT(MoteAppearance, look, appearance);
    look.space = 7;
    OK(mote_cloud_set_appearance(cloud, &look));
    CHECK(chosen_points(chooser, &view) == 0 && !is_hit_in(world, 0) && is_hit_in(world, 7));
    view.space = 7;
    CHECK(chosen_points(chooser, &view) == YARD_POINTS - erased);
    OK(mote_chooser_destroy(chooser));
    OK(mote_shutdown());
}
