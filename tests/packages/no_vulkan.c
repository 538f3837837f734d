/* On a machine with no Vulkan, the library loads, says why it cannot draw, and plans for an engine. */
#include <mote.h>
#include <stdio.h>
#include <string.h>

#define CHECK(holds) \
    if (!(holds)) return fprintf(stderr, "Not so: %s\n%s\n", #holds, mote_last_error()), 1
#define TRY(call) CHECK((call) == MOTE_RESULT_OK)

int main(void) {
    MoteJob job;
    MoteWorld world;
    MoteCloud cloud;
    TRY(mote_generate(MOTE_GENERATE_KIND_OBJECTS, 20000, 0, "objects.mote", NULL, &job));
    TRY(mote_job_wait(job));
    TRY(mote_world_create(NULL, &world));
    TRY(mote_cloud_open(world, "objects.mote", &cloud));

    MoteRenderer renderer;
    CHECK(mote_renderer_create(world, &renderer) == MOTE_RESULT_GPU);
    CHECK(strstr(mote_last_error(), "Vulkan"));
    TRY(mote_renderer_create_planner(world, NULL, &renderer));

    MoteView view;
    MotePlan plan;
    MoteFrameStats stats;
    TRY(mote_default_view(&view, sizeof view));
    TRY(mote_view_look_at(&view, (MoteVec3){0, -8, 2}, (MoteVec3){0, 0, 0}, (MoteVec3){0, 0, 1}));
    do {
        TRY(mote_renderer_plan(renderer, &view, &plan, sizeof plan, NULL, 0));
        TRY(mote_renderer_get_stats(renderer, view.id, &stats, sizeof stats));
    } while (!stats.settled);
    CHECK(stats.points_drawn > 10000);
    CHECK(plan.commands[plan.command_count - 1].kind == MOTE_COMMAND_KIND_DISPATCH);
    TRY(mote_shutdown());
    return 0;
}
