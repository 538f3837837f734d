/* Each mistake gives a code and a message, and no crash. */
#include "support/yard.h"

static MoteWorld world;
static MoteCloud cloud;

static MoteResult import(const char *path) {
    MoteJob job;
    MoteResult started = mote_import(&path, 1, scratch("out.mote"), NULL, &job);
    CHECK((started == MOTE_RESULT_OK) == (job.id != 0));
    return started == MOTE_RESULT_OK ? mote_job_wait(job) : started;
}

static void bad_files(void) {
    MoteCloud opened;
    MoteJob job;
    size_t size;
    FAILS(import(scratch("missing.las")), NOT_FOUND, "missing.las");
    FAILS(mote_cloud_open(world, scratch("missing.mote"), &opened), NOT_FOUND, "missing.mote");
    FAILS(mote_cloud_open(world, "\xff.mote", &opened), INVALID_ARGUMENT, "UTF-8");
    write_file(scratch("photo.png"), "\x89PNG\r\n\x1a\n\0\0\0\0\1\2\3\4", 16);
    FAILS(import(scratch("photo.png")), UNSUPPORTED, "photo.png");
    CHECK(mote_cloud_open(world, scratch("photo.png"), &opened) != MOTE_RESULT_OK && !opened.id);
    CHECK(mote_cloud_load_edits(cloud, scratch("photo.png")) != MOTE_RESULT_OK);

    OK(mote_cloud_export(cloud, scratch("whole.las"), &job));
    finish(job);
    char *bytes = read_file(scratch("whole.las"), &size);
    write_file(scratch("half.las"), bytes, size / 2);
    FAILS(import(scratch("half.las")), CORRUPT, "half.las");
    CHECK(!exists(scratch("out.mote")));
    bytes = read_file(scratch("yard.mote"), &size);
    write_file(scratch("half.mote"), bytes, size / 2);
    FAILS(mote_cloud_open(world, scratch("half.mote"), &opened), CORRUPT, "half.mote");

    memset(bytes + size / 8, 7, size / 2);
    write_file(scratch("damaged.mote"), bytes, size);
    OK(mote_verify(scratch("damaged.mote"), &job));
    FAILS(mote_job_wait(job), CORRUPT, "damaged.mote");
}

static void damage_found_while_streaming_is_an_event(void) {
    MoteCloud damaged;
    MoteRenderer planner;
    MoteView view = view_from_above(2000, 2000, 1);
    MotePlan plan;
    MoteEvent event;
    OK(mote_cloud_open(world, scratch("damaged.mote"), &damaged));
    DEFAULT(MotePlannerOptions, options, planner_options);
    options.largest_buffer--;
    FAILS(mote_renderer_create_planner(world, &options, &planner), INVALID_ARGUMENT, "largest buffer");
    options.largest_buffer = 1 << 30;
    OK(mote_renderer_create_planner(world, &options, &planner));
    do {
        OK(mote_renderer_plan(planner, &view, &plan, sizeof plan, NULL, 0));
        OK(mote_world_poll_event(world, &event, sizeof event));
    } while (nap(), event.kind == MOTE_EVENT_KIND_NONE);
    CHECK(event.cloud.id == damaged.id && event.result == MOTE_RESULT_CORRUPT);
    CHECK(strstr(event.message, "damaged.mote"));
    FAILS(mote_renderer_draw(planner, &view), INVALID_ARGUMENT, "plans");
    view.eyes = 3;
    FAILS(mote_renderer_plan(planner, &view, &plan, sizeof plan, NULL, 0), INVALID_ARGUMENT, "eyes");
    OK(mote_cloud_destroy(damaged));
}

static void bad_handles(void) {
    MoteCloud first, second;
    OK(mote_cloud_open(world, scratch("yard.mote"), &first));
    OK(mote_cloud_destroy(first));
    OK(mote_cloud_open(world, scratch("yard.mote"), &second));
    FAILS(mote_cloud_undo(first, NULL), STALE_HANDLE, "destroyed");
    FAILS(mote_cloud_destroy(first), STALE_HANDLE, "destroyed");
    FAILS(mote_cloud_undo((MoteCloud){0}, NULL), INVALID_ARGUMENT, "null");
    FAILS(mote_cloud_undo((MoteCloud){second.id - (1ull << 32)}, NULL), STALE_HANDLE, "never");
    FAILS(mote_cloud_destroy((MoteCloud){world.id}), INVALID_ARGUMENT, "not a cloud");
    FAILS(mote_job_wait((MoteJob){second.id}), INVALID_ARGUMENT, "not a job");
    OK(mote_cloud_destroy((MoteCloud){0}));
    OK(mote_cloud_destroy(second));

    MoteWorld other;
    MotePoint hit;
    DEFAULT(MoteQueryOptions, options, query_options);
    options.scope = open_yard(&other);
    FAILS(mote_world_find_nearest(world, V(0, 0, 0), &options, &hit, sizeof hit), INVALID_ARGUMENT, "another world");
}

static void null_pointers(void) {
    MoteJob job;
    MoteCloud piece;
    MoteRegion region = sphere(0, 0, 0, 1);
    uint32_t count;
    const char *no_path = NULL;
    FAILS(mote_world_create(NULL, NULL), INVALID_ARGUMENT, "`world` is null");
    FAILS(mote_cloud_open(world, NULL, &piece), INVALID_ARGUMENT, "`path` is null");
    FAILS(mote_import(NULL, 1, "x", NULL, &job), INVALID_ARGUMENT, "`inputs` is null");
    FAILS(mote_import(&no_path, 1, "x", NULL, &job), INVALID_ARGUMENT, "`inputs` is null");
    FAILS(mote_import_points(NULL, "x", NULL, &job), INVALID_ARGUMENT, "`arrays` is null");
    FAILS(mote_default_view(NULL, sizeof(MoteView)), INVALID_ARGUMENT, "`view` is null");
    FAILS(mote_cloud_get_info(cloud, NULL, sizeof(MoteCloudInfo)), INVALID_ARGUMENT, "`info` is null");
    FAILS(mote_cloud_set_transform(cloud, NULL), INVALID_ARGUMENT, "`transform` is null");
    FAILS(mote_cloud_set_clips(cloud, NULL, 1), INVALID_ARGUMENT, "`clips` is null");
    FAILS(mote_cloud_edit(cloud, NULL, &region, NULL), INVALID_ARGUMENT, "`brush` is null");
    FAILS(mote_cloud_cut(cloud, &region, NULL), INVALID_ARGUMENT, "`piece` is null");
    FAILS(mote_world_get_clouds(world, NULL, 1, &count), INVALID_ARGUMENT, "`clouds` is null");
    FAILS(mote_world_find_points(world, &region, NULL, NULL, 8, 1, &count), INVALID_ARGUMENT, "`points` is null");
    OK(mote_cloud_get_pieces(cloud, NULL, 0, &count));
    CHECK(count == 0);
}

static void bad_values(void) {
    DEFAULT(MoteSettings, settings, settings);
    settings.technique = 77;
    FAILS(mote_world_set_settings(world, &settings), INVALID_ARGUMENT, "technique 77");
    settings.technique = MOTE_TECHNIQUE_POINTS;
    settings.pixel_spacing = NAN;
    FAILS(mote_world_set_settings(world, &settings), INVALID_ARGUMENT, "pixel spacing");
    OK(mote_world_get_settings(world, &settings, sizeof settings));
    CHECK(settings.technique == MOTE_TECHNIQUE_COMPUTE);

    uint64_t count;
    MoteTransform flat = placed_at(0, 0, 0);
    flat.z_axis.z = 0;
    MoteRegion region = sphere(0, 0, 0, NAN);
    DEFAULT(MoteBrush, brush, brush);
    FAILS(mote_cloud_count_points(cloud, 9, &count), INVALID_ARGUMENT, "access 9");
    FAILS(mote_cloud_set_transform(cloud, &flat), INVALID_ARGUMENT, "transform");
    FAILS(mote_cloud_edit(cloud, &brush, &region, NULL), INVALID_ARGUMENT, "");
    FAILS(mote_check_version(MOTE_ABI_VERSION + 1), UNSUPPORTED, "Update");
}

static void no_vulkan_device(void) {
    MoteRenderer renderer;
    unsetenv("VK_LOADER_DEBUG");
    unsetenv("VK_INSTANCE_LAYERS");
    setenv("VK_DRIVER_FILES", scratch("no-driver.json"), 1);
    setenv("VK_ICD_FILENAMES", scratch("no-driver.json"), 1);
    FAILS(mote_renderer_create(world, &renderer), GPU, "Vulkan driver");
    CHECK(!renderer.id);
}

int main(int argc, char **argv) {
    begin(argc, argv);
    cloud = open_yard(&world);
    no_vulkan_device();
    bad_files();
    damage_found_while_streaming_is_an_event();
    bad_handles();
    null_pointers();
    bad_values();
    OK(mote_shutdown());
    FAILS(mote_world_destroy(world), STALE_HANDLE, "world");
}
