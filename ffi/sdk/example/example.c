/* Imports a scan, draws it and casts a ray. Usage: example FOLDER [SCAN]
 * Conversions are kept in FOLDER. With no SCAN, it makes up a room. */
#include <mote.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef _WIN32
#include <windows.h>
#endif

#define TRY(call) \
    if ((call) != MOTE_RESULT_OK) return fprintf(stderr, "%s\n", mote_last_error()), 1

static int run(const char *folder, const char *scan) {
    TRY(mote_check_version(MOTE_ABI_VERSION));

    /* Convert the scan, or find its earlier conversion. A game polls the status, and never waits. */
    MoteJob job;
    MoteJobStatus status;
    if (scan) {
        TRY(mote_prepare(scan, folder, NULL, &job));
    } else {
        char room[4096];
        snprintf(room, sizeof room, "%s/room.mote", folder);
        TRY(mote_generate(MOTE_GENERATE_KIND_ROOM, 300000, 0, room, NULL, &job));
    }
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
    return covered > 0 ? 0 : 1;
}

int main(int argc, char **argv) {
    if (argc < 2 || argc > 3) return fprintf(stderr, "Usage: example FOLDER [SCAN]\n"), 2;
#ifdef _WIN32
    /* Mote takes UTF-8, and argv is in the system's code page. */
    static char paths[3][4096];
    wchar_t **wide = CommandLineToArgvW(GetCommandLineW(), &argc);
    for (int i = 1; wide && i < argc && i < 3; i++)
        if (WideCharToMultiByte(CP_UTF8, 0, wide[i], -1, paths[i], sizeof paths[i], NULL, NULL)) argv[i] = paths[i];
    LocalFree(wide);
#endif
    return run(argv[1], argc > 2 ? argv[2] : NULL);
}
