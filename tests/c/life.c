/* The lifecycle: a cloud, its ground, a thrown piece and a peer, through the one queue of events. */
#include "support/yard.h"

enum { CLOUD = 1, GROUND, PIECE, BODY, PEER };

static MoteWorld world;
static struct { int opened, shapes, hulls, held, hidden, changes; double mass; } seen;

static MoteCloud cloud_of(MoteKey key) {
    MoteLifeStatus status;
    OK(mote_life_get_status(world, key, &status, sizeof status));
    return status.cloud;
}

static void take_events(void) {
    MoteLifeEvent event;
    while (OK(mote_life_poll(world, 1, &event, sizeof event)), event.kind) {
        if (event.kind == MOTE_LIFE_EVENT_KIND_OPENED) {
            DEFAULT(MoteAppearance, look, appearance);
            OK(mote_cloud_set_appearance(cloud_of(event.key), &look));
            seen.opened++;
        } else if (event.kind == MOTE_LIFE_EVENT_KIND_PIECE_ADDED) {
            OK(mote_life_adopt(world, event.key == CLOUD ? PIECE : 99, event.cloud));
        } else if (event.kind == MOTE_LIFE_EVENT_KIND_EDITED) {
            OK(mote_cloud_apply_change(cloud_of(PEER), event.bytes, event.byte_count));
            seen.changes++;
        } else if (event.kind == MOTE_LIFE_EVENT_KIND_HULLS_READY) {
            CHECK(event.key == BODY && event.mesh_count == 1 && event.meshes[0].vertex_count >= 4);
            seen.mass = event.mass;
            seen.hulls++;
        }
        CHECK(event.kind != MOTE_LIFE_EVENT_KIND_FAILED);
        seen.shapes += event.kind == MOTE_LIFE_EVENT_KIND_SHAPE_CHANGED && event.mesh_count == 1;
        seen.held += event.kind == MOTE_LIFE_EVENT_KIND_HELD && event.position.z == 1;
        seen.hidden += event.kind == MOTE_LIFE_EVENT_KIND_HIDDEN && event.key == PIECE;
    }
}

static uint64_t points_of(MoteKey key) {
    uint64_t count;
    OK(mote_cloud_count_points(cloud_of(key), MOTE_ACCESS_FULL, &count));
    return count;
}

int main(int argc, char **argv) {
    begin(argc, argv);
    const char *scan = scratch("yard.mote");
    finish(start_yard(scan, NULL));
    OK(mote_world_create(NULL, &world));
    CHECK(mote_life_update(world) == MOTE_RESULT_INVALID_ARGUMENT);
    OK(mote_life_start(world, NULL));
    CHECK(mote_life_start(world, NULL) == MOTE_RESULT_INVALID_ARGUMENT);
    CHECK(mote_life_open(world, CLOUD, "missing.las", ".", NULL, 0) == MOTE_RESULT_NOT_FOUND);

    /* A body whose cloud is not open has no shape, and is held. */
    DEFAULT(MoteRigidOptions, rigid, rigid_options);
    rigid.density = 500;
    OK(mote_life_set_rigid_body(world, BODY, PIECE, &rigid));
    for (int step = 0; step < 2; step++) {
        MoteMover mover = {BODY, 0, V(0, 0, 1 - 0.01 * step), V(0, 0, -0.16 * step)};
        OK(mote_life_step(world, &mover, 1, 1.0 / 60));
        take_events();
    }
    CHECK(seen.held == 1);

    OK(mote_life_open(world, CLOUD, scan, ".", NULL, 0));
    OK(mote_life_open(world, PEER, scan, ".", NULL, 0));
    OK(mote_life_set_static_body(world, GROUND, CLOUD, NULL));
    take_events();
    OK(mote_life_wait_for_body(world, GROUND));
    take_events();
    MoteBodyStatus status;
    OK(mote_life_get_body_status(world, GROUND, &status, sizeof status));
    CHECK(seen.opened == 2 && seen.shapes > 0 && status.settled && status.voxel_size > 0);

    uint64_t all = points_of(CLOUD);
    MoteRegion corner = sphere(1, 1, 0, 1);
    MoteCloud piece;
    MoteKey key;
    OK(mote_cloud_cut_uncounted(cloud_of(CLOUD), &corner, &piece));
    OK(mote_life_follow(world, 0));
    take_events();
    OK(mote_cloud_get_key(piece, &key));
    CHECK(key == PIECE && points_of(PIECE) > 0 && points_of(CLOUD) == all - points_of(PIECE));
    CHECK(seen.changes == 1 && points_of(PEER) == points_of(CLOUD));
    OK(mote_life_wait_for_body(world, BODY));
    take_events();
    CHECK(seen.hulls > 0 && seen.mass > 0);

    OK(mote_cloud_undo(cloud_of(CLOUD), NULL));
    OK(mote_life_follow(world, 0));
    take_events();
    CHECK(seen.hidden == 1 && points_of(PEER) == all);
    OK(mote_life_free(world, CLOUD));
    CHECK(cloud_of(CLOUD).id == 0);
    OK(mote_shutdown());
}
