/* Jobs: import, generate, prepare, cancel, export, bake and verify. */
#include "support/yard.h"

static MoteCloudInfo info_of(const char *path) {
    MoteWorld world;
    MoteCloud cloud;
    MoteCloudInfo info;
    OK(mote_world_create(NULL, &world));
    OK(mote_cloud_open(world, path, &cloud));
    OK(mote_cloud_get_info(cloud, &info, sizeof info));
    CHECK(strcmp(info.path, path) == 0);
    OK(mote_world_destroy(world));
    return info;
}

static void options_reach_the_file(void) {
    DEFAULT(MoteImportOptions, options, import_options);
    options.scale = 2;
    options.up = MOTE_UP_AXIS_Y;
    options.layout = MOTE_LAYOUT_LEAVES;
    options.subsets = 4;
    options.depth = 2;
    options.estimate_normals = options.compress = 1;
    CHECK(finish(start_yard(scratch("Hof-ü-庭.mote"), &options)) == YARD_POINTS);
    MoteCloudInfo info = info_of(scratch("Hof-ü-庭.mote"));
    CHECK(info.file_points == YARD_POINTS && info.up == MOTE_UP_AXIS_Y);
    CHECK(info.layout == MOTE_LAYOUT_LEAVES && info.subsets == 4);
    CHECK(info.has_color && info.has_intensity && info.has_classes && info.has_normals);
    NEAR(info.source_bounds.min.x, YARD_ORIGIN.x - 1.99, 1e-9);
    NEAR(info.local_bounds.max.z, 2 * 1.99, 1e-6);
    NEAR(info.local_bounds.max.y, 2 * 0.5, 1e-6);
}

static void several_files_with_reader_options(void) {
    write_text(scratch("a.txt"), "1 2 3\n4 5 6\n");
    write_text(scratch("b.txt"), "7 8 9\n");
    const char *inputs[] = {scratch("a.txt"), scratch("b.txt")}, *reader[] = {"columns=z,y,x"};
    DEFAULT(MoteImportOptions, options, import_options);
    options.reader_options = reader;
    options.reader_option_count = 1;
    MoteJob job;
    OK(mote_import(inputs, 2, scratch("ab.mote"), &options, &job));
    CHECK(finish(job) == 3);
    MoteCloudInfo info = info_of(scratch("ab.mote"));
    CHECK(info.source_bounds.min.x == 3 && info.source_bounds.max.z == 7 && !info.has_color);
    CHECK(info.layout == MOTE_LAYOUT_LAYERED && info.subsets == 0);
    reader[0] = "colour=red";
    FAILS(mote_import(inputs, 2, scratch("ab.mote"), &options, &job), INVALID_ARGUMENT, "colour");
}

static double width_of(const MoteImportOptions *options) {
    const char *input = scratch("mm.csv");
    write_text(input, "X [mm],Y [mm],Z [mm]\n0,0,0\n2000,500,500\n");
    MoteJob job;
    OK(mote_import(&input, 1, scratch("mm.mote"), options, &job));
    CHECK(finish(job) == 2);
    return 2 * info_of(scratch("mm.mote")).local_bounds.max.x;
}

static void declared_units_give_metres_unless_overruled(void) {
    DEFAULT(MoteImportOptions, options, import_options);
    NEAR(width_of(NULL), 2, 1e-9);
    NEAR(width_of(&options), 2, 1e-9);
    options.scale = 0.5;
    NEAR(width_of(&options), 1000, 1e-9);
    options.scale = 1;
    options.declared_units = 0;
    NEAR(width_of(&options), 2000, 1e-9);
    /* As a program that was compiled before there was such a field. */
    options.declared_units = 1;
    OK(mote_default_import_options(&options, 64));
    NEAR(width_of(&options), 2000, 1e-9);
}

static void skipped_points_give_a_warning(void) {
    MoteVec3f positions[] = {{0, 0, 0}, {NAN, 0, 0}, {1, 1, 1}};
    DEFAULT(MotePointArrays, arrays, point_arrays);
    arrays.count = 3;
    arrays.positions_f32 = positions;
    MoteJob job;
    const char *warning;
    OK(mote_import_points(&arrays, scratch("nan.mote"), NULL, &job));
    OK(mote_job_wait(job));
    OK(mote_job_poll_warning(job, &warning));
    CHECK(warning && strstr(warning, "1 "));
    OK(mote_job_poll_warning(job, &warning));
    CHECK(!warning && finish(job) == 2);
}

static void a_cancelled_import_leaves_no_file(void) {
    const char *inputs[300], *yard = scratch("yard.mote");
    for (int i = 0; i < 300; i++) inputs[i] = yard;
    MoteJob job;
    MoteJobStatus status;
    OK(mote_import(inputs, 300, scratch("long.mote"), NULL, &job));
    do OK(mote_job_get_status(job, &status, sizeof status));
    while (status.progress == 0);
    CHECK(!status.finished && status.progress < 1);
    OK(mote_job_cancel(job));
    FAILS(mote_job_wait(job), CANCELLED, "cancelled");
    CHECK(!exists(scratch("long.mote")));
}

static void export_bake_and_verify(void) {
    MoteWorld world;
    MoteCloud cloud = open_yard(&world);
    MoteRegion roof = around_roof();
    MoteJob job;
    OK(mote_cloud_export(cloud, scratch("yard.las"), &job));
    CHECK(finish(job) == YARD_POINTS);
    DEFAULT(MoteBrush, brush, brush);
    brush.action = MOTE_ACTION_ERASE;
    OK(mote_cloud_edit(cloud, &brush, &roof, NULL));
    OK(mote_cloud_export(cloud, scratch("baked.mote"), &job));
    CHECK(finish(job) == GROUND_POINTS);
    CHECK(info_of(scratch("baked.mote")).source_bounds.max.z == YARD_ORIGIN.z);
    OK(mote_verify(scratch("baked.mote"), &job));
    CHECK(finish(job) == GROUND_POINTS);
    FAILS(mote_cloud_export(cloud, scratch("yard.doc"), &job), INVALID_ARGUMENT, "yard.doc");
}

static void prepare_converts_once(void) {
    MoteJob job;
    MoteJobStatus status;
    OK(mote_prepare(scratch("yard.las"), scratch("cache"), NULL, &job));
    CHECK(finish(job) == YARD_POINTS);
    OK(mote_prepare(scratch("yard.las"), scratch("cache"), NULL, &job));
    OK(mote_job_get_status(job, &status, sizeof status));
    CHECK(status.finished && status.point_count == YARD_POINTS && strstr(status.output_path, "cache"));
    OK(mote_prepare(scratch("yard.mote"), scratch("cache"), NULL, &job));
    OK(mote_job_get_status(job, &status, sizeof status));
    CHECK(status.finished && strcmp(status.output_path, scratch("yard.mote")) == 0);
}

static MoteBounds generate(MoteGenerateKind kind, uint64_t seed) {
    MoteJob job;
    OK(mote_generate(kind, 5000, seed, scratch("made.mote"), NULL, &job));
    CHECK(finish(job) == 5000);
    return info_of(scratch("made.mote")).source_bounds;
}

static void made_up_scans(void) {
    MoteBounds room = generate(MOTE_GENERATE_KIND_ROOM, 0), again = generate(MOTE_GENERATE_KIND_ROOM, 0);
    MoteBounds other = generate(MOTE_GENERATE_KIND_ROOM, 1), objects = generate(MOTE_GENERATE_KIND_OBJECTS, 0);
    CHECK(!memcmp(&room, &again, sizeof room) && memcmp(&room, &other, sizeof room) && memcmp(&room, &objects, sizeof room));
    MoteBounds city = generate(MOTE_GENERATE_KIND_CITY, 0);
    CHECK(city.max.x - city.min.x > room.max.x - room.min.x);
    MoteBounds hall = generate(MOTE_GENERATE_KIND_TRIPOD, 0);
    CHECK(hall.max.x - hall.min.x > 9.9 && hall.max.x - hall.min.x < 12.5);
    MoteJob job;
    FAILS(mote_generate(99, 5000, 0, scratch("made.mote"), NULL, &job), INVALID_ARGUMENT, "kind of scan 99");
}

int main(int argc, char **argv) {
    begin(argc, argv);
    options_reach_the_file();
    several_files_with_reader_options();
    declared_units_give_metres_unless_overruled();
    skipped_points_give_a_warning();
    export_bake_and_verify();
    prepare_converts_once();
    made_up_scans();
    a_cancelled_import_leaves_no_file();
    OK(mote_shutdown());
}
