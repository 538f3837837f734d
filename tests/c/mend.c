/* Holes are filled and craters lined, with points that say that they were made. */
#include "support/yard.h"

static MotePoint point_below(MoteWorld world, double x, double y) {
    MotePoint hit;
    OK(mote_world_raycast(world, V(x, y, 0.5), V(0, 0, -1), NULL, &hit, sizeof hit));
    return hit;
}

static uint64_t points_of(MoteJob job) {
    MoteJobStatus status;
    OK(mote_job_wait(job));
    OK(mote_job_get_status(job, &status, sizeof status));
    OK(mote_job_destroy(job));
    return status.point_count;
}

int main(int argc, char **argv) {
    begin(argc, argv);
    MoteWorld world;
    MoteCloud cloud = open_yard(&world);
    CHECK(!point_below(world, 1, 1).synthetic);

    DEFAULT(MoteBrush, eraser, brush);
    eraser.action = MOTE_ACTION_ERASE;
    MoteRegion hole = sphere(1, 1, 0, 0.3);
    uint64_t erased, made, lining;
    OK(mote_cloud_edit(cloud, &eraser, &hole, &erased));
    OK(mote_cloud_mend(cloud, &hole, &made));
    CHECK(made > erased * 8 / 10 && made < erased * 12 / 10 && point_below(world, 1, 1).synthetic);

    MoteJob job;
    OK(mote_cloud_undo(cloud, NULL));
    OK(mote_cloud_start_mending(cloud, &hole, &job));
    CHECK(points_of(job) == made);
    OK(mote_cloud_export_measured(cloud, scratch("measured.las"), &job));
    CHECK(points_of(job) == YARD_POINTS - erased);

    OK(mote_cloud_erase_crater(cloud, V(-1, 1, 0), 0.3, V(0, 0, 1), MOTE_ACCESS_FULL, &lining));
    CHECK(lining > 0 && fabs(point_below(world, -1, 1).position.z + 0.3) < 0.02);

    MoteCloud roof;
    MoteRegion region = around_roof();
    OK(mote_cloud_cut_and_mend(cloud, &region, &roof));
    CHECK(mote_cloud_is_valid(roof));
    OK(mote_shutdown());
}
