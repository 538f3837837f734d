/* Imports a scan, draws it and casts a ray. Usage: example FOLDER [SCAN]
 * With no SCAN, it writes a small one in FOLDER first. */
#include <mote.h>
#include <stdio.h>
#include <stdlib.h>

#define TRY(call) \
    if ((call) != MOTE_RESULT_OK) return fprintf(stderr, "%s\n", mote_last_error()), 1

static void write_red_square(const char *path) {
    FILE *file = fopen(path, "w");
    for (int y = 0; file && y <= 100; y++)
        for (int x = 0; x <= 100; x++) fprintf(file, "%.2f %.2f 0 200 30 30\n", x * .01, y * .01);
    if (file) fclose(file);
}

int main(int argc, char **argv) {
    char square[1024];
    if (argc < 2) return fprintf(stderr, "Usage: example FOLDER [SCAN]\n"), 2;
    snprintf(square, sizeof square, "%s/square.xyz", argv[1]);
    if (argc == 2) write_red_square(square);
    TRY(mote_check_version(MOTE_ABI_VERSION));

    /* Convert the scan, or find its earlier conversion. A game polls the status, and never waits. */
    MoteJob job;
    MoteJobStatus status;
    TRY(mote_prepare(argc > 2 ? argv[2] : square, argv[1], NULL, &job));
    TRY(mote_job_wait(job));
    TRY(mote_job_get_status(job, &status, sizeof status));

    MoteWorld world;
    MoteCloud cloud;
    MoteCloudInfo info;
    TRY(mote_world_create(NULL, &world));
    TRY(mote_cloud_open(world, status.output_path, &cloud));
    TRY(mote_cloud_get_info(cloud, &info, sizeof info));

    /* The cloud's centre is at the origin. Look at it from above. */
    MoteVec3 eye = {0, 0, 3 * info.local_bounds.max.y + info.local_bounds.max.z};
    MoteView view;
    TRY(mote_default_view(&view, sizeof view));
    TRY(mote_view_look_at(&view, eye, (MoteVec3){0, 0, 0}, (MoteVec3){0, 1, 0}));

    MoteRenderer renderer;
    uint64_t count = (uint64_t)view.width * view.height, covered = 0;
    MotePixel *pixels = calloc(count, sizeof *pixels);
    TRY(mote_renderer_create(world, &renderer));
    TRY(mote_renderer_settle(renderer, &view));
    TRY(mote_renderer_read(renderer, pixels, count));
    for (uint64_t i = 0; i < count; i++) covered += pixels[i].color.a != 0;
    printf("The scan covers %.0f%% of the picture.\n", 100.0 * covered / count);
    free(pixels);

    MotePoint hit;
    TRY(mote_world_raycast(world, eye, (MoteVec3){0, 0, -1}, NULL, &hit, sizeof hit));
    if (hit.cloud.id) printf("The ray hit a point %.2f away.\n", hit.distance);

    TRY(mote_shutdown());
    return covered > 0 && hit.cloud.id == cloud.id ? 0 : 1;
}
