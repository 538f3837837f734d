/* An engine that knows only the header runs plans with the library's kernels. */
#include "support/replay.h"
#include "support/yard.h"

static void draw_and_check(MoteRenderer planner, uint32_t eyes) {
    MoteView view = view_from_above(WIDTH, HEIGHT, eyes);
    MotePlan plan;
    MoteFrameStats stats;
    replay_create(MOTE_BUFFER_PICTURE, WIDTH * HEIGHT * eyes * sizeof(MotePixel));
    do {
        OK(mote_renderer_plan(planner, &view, &plan, sizeof plan, NULL, 0));
        replay_plan(&plan);
        OK(mote_renderer_get_stats(planner, view.id, &stats, sizeof stats));
    } while (nap(), !stats.settled);
    check_yard_picture(&view, replay_bytes(MOTE_BUFFER_PICTURE));

    uint32_t deposits = *(uint32_t *)replay_bytes(MOTE_BUFFER_DEPOSITS);
    OK(mote_renderer_report_deposits(planner, view.id, deposits));
    OK(mote_renderer_report_gpu_time(planner, view.id, 0, 2.5));
    OK(mote_renderer_report_gpu_time(planner, view.id, 1000, 7));
    OK(mote_renderer_report_gpu_time(planner, view.id + 1, 0, 7));
    FAILS(mote_renderer_report_gpu_time(planner, view.id, 0, -1), INVALID_ARGUMENT, "GPU time");
    OK(mote_renderer_get_stats(planner, view.id, &stats, sizeof stats));
    CHECK(stats.gpu_ms == 2.5 && stats.deposits == deposits && deposits > 0);
}

int main(int argc, char **argv) {
    begin(argc, argv);
    replay_open();
    MoteKernel kernel;
    for (uint32_t i = 0; i < mote_kernel_count(); i++) {
        OK(mote_get_kernel(i, &kernel, sizeof kernel));
        CHECK(strstr(kernel.hlsl, "void main("));
        replay_load_kernel(i, kernel.spirv, 4 * kernel.spirv_words, "main");
    }
    FAILS(mote_get_kernel(mote_kernel_count(), &kernel, sizeof kernel), INVALID_ARGUMENT, "kernel");

    MoteWorld world;
    MoteRenderer planner;
    open_yard(&world);
    OK(mote_renderer_create_planner(world, NULL, &planner));
    draw_and_check(planner, 1);
    draw_and_check(planner, 2);

    /* As after running out of memory. */
    for (uint32_t i = 0; i < MOST_BUFFERS; i++) replay_destroy(i);
    OK(mote_renderer_shrink(planner));
    draw_and_check(planner, 1);
    OK(mote_shutdown());
    replay_close();
}
