/* Objects, lassos and breaking. */
#include "support/yard.h"

static MoteJob start(MoteCloud cloud, MoteRequestKind kind, const MoteRegion *region) {
    MoteJob job;
    DEFAULT(MoteRequest, request, request);
    request.kind = kind;
    OK(mote_cloud_start_request(cloud, &request, region, &job));
    return job;
}

static MoteOutcome outcome_of(MoteJob job) {
    MoteOutcome outcome;
    OK(mote_job_get_outcome(job, &outcome, sizeof outcome));
    OK(mote_job_destroy(job));
    return outcome;
}

static uint64_t count_of(MoteCloud cloud) {
    uint64_t count;
    OK(mote_cloud_count_points(cloud, MOTE_ACCESS_FULL, &count));
    return count;
}

int main(int argc, char **argv) {
    begin(argc, argv);
    MoteWorld world;
    MoteCloud cloud = open_yard(&world), piece, shards[16];

    MoteNoObject why_not;
    OK(mote_cloud_cut_object(cloud, V(1.5, 1.5, 0), &piece, &why_not));
    CHECK(!piece.id && why_not == MOTE_NO_OBJECT_GROUND);
    MoteRegion object = sphere(1.5, 1.5, 0, 0);
    object.kind = MOTE_REGION_KIND_OBJECT;
    MoteJob job = start(cloud, MOTE_REQUEST_KIND_FIND, &object);
    MoteOutcome outcome;
    OK(mote_job_get_outcome(job, &outcome, sizeof outcome));
    CHECK(outcome.no_object == MOTE_NO_OBJECT_GROUND && strstr(outcome.reason, "ground"));
    OK(mote_job_destroy(job));
    FAILS(mote_cloud_cut(cloud, &object, &piece), INVALID_ARGUMENT, "mote_cloud_start_request");

    MoteVec3 place;
    object.center = V(0, 0, 1);
    job = start(cloud, MOTE_REQUEST_KIND_FIND, &object);
    OK(mote_job_get_places(job, &place, 1));
    NEAR(place.z, 1, 0.01);
    CHECK(outcome_of(job).place_count > 100);

    /* From above, a square of 20 by 20 points, on the roof and on the ground below it. */
    MoteVec3 corners[] = {{0, 0, 4}, {0.4, 0, 4}, {0.4, 0.4, 4}, {0, 0.4, 4}};
    MoteRegion lasso = sphere(0, 0, 5, 0);
    lasso.kind = MOTE_REGION_KIND_LASSO;
    lasso.z_axis = V(0, 0, -1);
    lasso.corners = corners;
    lasso.corner_count = 4;
    lasso.orthographic = 1;
    CHECK(outcome_of(start(cloud, MOTE_REQUEST_KIND_EDIT, &lasso)).changed == 400);
    lasso.takes_hidden = 1;
    CHECK(outcome_of(start(cloud, MOTE_REQUEST_KIND_EDIT, &lasso)).changed == 400);

    job = start(cloud, MOTE_REQUEST_KIND_SHATTER, &object);
    OK(mote_job_get_pieces(job, shards, 16));
    CHECK(outcome_of(job).piece_count == 16);
    uint64_t in_shards = 0;
    for (int i = 0; i < 16; i++) in_shards += count_of(shards[i]);
    CHECK(in_shards >= ROOF_POINTS && count_of(cloud) == GROUND_POINTS);
    CHECK(outcome_of(start(cloud, MOTE_REQUEST_KIND_DETACH_LOOSE_PARTS, NULL)).piece_count == 0);

    MoteBool undone;
    OK(mote_cloud_undo(cloud, &undone));
    OK(mote_cloud_cut_object(cloud, V(0, 0, 1), &piece, NULL));
    CHECK(count_of(piece) >= ROOF_POINTS && count_of(cloud) == GROUND_POINTS);
    OK(mote_world_destroy(world));
    return 0;
}
