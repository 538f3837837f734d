/* A .mote within a larger file, as in an Android package. */
#include "support/yard.h"

enum { BEFORE = 12345, AFTER = 678 };

int main(int argc, char **argv) {
    begin(argc, argv);
    size_t size;
    finish(start_yard(scratch("yard.mote"), NULL));
    char *yard = read_file(scratch("yard.mote"), &size), *bytes = malloc(BEFORE + size + AFTER);
    memset(bytes, 0x5A, BEFORE + size + AFTER);
    memcpy(bytes + BEFORE, yard, size);
    char pack[1024];
    strcpy(pack, scratch("game.pack"));
    write_file(pack, bytes, BEFORE + size + AFTER);
    CHECK(remove(scratch("yard.mote")) == 0);

    MoteWorld world;
    MoteCloud cloud, piece;
    OK(mote_world_create(NULL, &world));
    FAILS(mote_cloud_open_range(world, scratch("missing.pack"), 0, size, &cloud), NOT_FOUND, "missing.pack");
    FAILS(mote_cloud_open_range(world, pack, BEFORE, size + AFTER + 1, &cloud), INVALID_ARGUMENT, "game.pack");
    FAILS(mote_cloud_open_range(world, pack, BEFORE, UINT64_MAX, &cloud), INVALID_ARGUMENT, "offset");
    FAILS(mote_cloud_open_range(world, pack, BEFORE, size / 2, &cloud), CORRUPT, "game.pack");
    FAILS(mote_cloud_open_range(world, pack, 0, size, &cloud), UNSUPPORTED, "game.pack");
    CHECK(!cloud.id);

    /* An export reads every node. */
    MoteJob job;
    OK(mote_cloud_open_range(world, pack, BEFORE, size, &cloud));
    OK(mote_cloud_export(cloud, scratch("yard.las"), &job));
    CHECK(finish(job) == YARD_POINTS);

    MotePoint hit;
    OK(mote_world_raycast(world, V(1.01, -1.01, 5), V(0, 0, -1), NULL, &hit, sizeof hit));
    CHECK(hit.cloud.id == cloud.id && same_color(hit.color, ground_color(1, -1)));
    NEAR(hit.source_position.y, YARD_ORIGIN.y - 1.01, 1e-6);

    /* Saved pieces come back from the open cloud, and not from a file of their own. */
    uint64_t count;
    uint32_t pieces;
    MoteRegion roof = around_roof();
    roof.center.z = 0.5;
    OK(mote_cloud_cut(cloud, &roof, &piece));
    OK(mote_cloud_save_edits(cloud, scratch("yard.edits")));
    OK(mote_cloud_load_edits(cloud, scratch("yard.edits")));
    OK(mote_cloud_get_pieces(cloud, &piece, 1, &pieces));
    OK(mote_cloud_count_points(piece, MOTE_ACCESS_FULL, &count));
    CHECK(pieces == 1 && count == ROOF_POINTS);
    OK(mote_shutdown());
}
