/* The library as a Unity plugin, in a host that enforces Unity's rules. */
#include "support/unity_host.h"
#include "support/yard.h"

static MoteWorld world;
static MoteCloud cloud;
static MoteRenderer renderer;
static HostBuffer *picture;

static uint64_t bytes_of(const MoteView *view) { return sizeof(MotePixel) * view->width * view->height * view->eyes; }

static MoteUnityEvent plan(const MoteView *view) {
    MoteUnityEvent event;
    OK(mote_renderer_plan_for_unity(renderer, view, picture, &event, sizeof event, NULL, 0));
    return event;
}

static bool is_settled(const MoteView *view) {
    MoteFrameStats stats;
    OK(mote_renderer_get_stats(renderer, view->id, &stats, sizeof stats));
    return stats.settled;
}

/* Draws an event, and reads the picture later in the same frame. */
static Buffer draw(MoteUnityEvent event, const MoteView *view) {
    Buffer shown = new_host_buffer(bytes_of(view))->storage;
    issue(event);
    copy_picture(picture, &shown);
    return shown;
}

static void settle_and_check(const MoteView *view) {
    do issue(plan(view));
    while (end_frame(), nap(), !is_settled(view));
    Buffer shown = draw(plan(view), view);
    wait_until_safe();
    check_yard_picture(view, shown.bytes);
}

static void begin_drawing(void) {
    cloud = open_yard(&world);
    OK(mote_renderer_create_on_unity(world, &renderer));
    picture = new_host_buffer(sizeof(MotePixel) * WIDTH * HEIGHT);
}

static void check_one_eye(void) {
    MoteView view = view_from_above(WIDTH, HEIGHT, 1);
    int before = host.plugin_submits;
    settle_and_check(&view);
    CHECK(host.plugin_submits > before);
}

/* A frame's figures are read by a later event, and come back with the plan after that. */
static void statistics_come_back(void) {
    MoteView view = view_from_above(WIDTH, HEIGHT, 1);
    MoteBool ready;
    do OK(mote_renderer_is_ready(renderer, &ready));
    while (nap(), !ready);
    for (int i = 0; i < 3; i++) settle_and_check(&view);
    MoteFrameStats stats;
    OK(mote_renderer_get_stats(renderer, view.id, &stats, sizeof stats));
    CHECK(stats.gpu_ms > 0 && stats.deposits > 0);
}

static void early_load_and_double_initialise(void) {
    host.renderer = RENDERER_NULL;
    host.has_v2 = true;
    call_plugin("UnityPluginLoad");
    host.on_device_event(INITIALIZE);
    open_yard(&world);
    FAILS(mote_renderer_create_on_unity(world, &renderer), GPU, "planner");
    start_device();
    begin_drawing();
    host.on_device_event(INITIALIZE);
    check_one_eye();
    CHECK(host.ids_reserved == 1);
}

/* The old buffer is released while frames that use it are still on their way. */
static void resize_to_two_eyes(void) {
    MoteView small = view_from_above(WIDTH, HEIGHT, 1), large = view_from_above(2 * WIDTH, HEIGHT + 40, 2);
    Buffer before = draw(plan(&small), &small);
    HostBuffer *old = picture;
    old->released = true;
    picture = new_host_buffer(bytes_of(&large));
    settle_and_check(&large);
    check_yard_picture(&small, before.bytes);
    CHECK(old->released == (old->storage.size == 0));
}

/* The main thread is two frames ahead, and two cameras share the buffer: each event has its own frame. */
static void events_are_snapshots(void) {
    MoteView view = view_from_above(WIDTH, HEIGHT, 1), other = view_from_above(120, 120, 2);
    other.id = 2;
    settle_and_check(&view);
    settle_and_check(&other);
    MoteUnityEvent first = plan(&view), second = plan(&other);
    MoteTransform away = placed_at(1000, 0, 0), back = placed_at(0, 0, 0.5);
    OK(mote_cloud_set_transform(cloud, &away));
    MoteUnityEvent third = plan(&view);
    OK(mote_cloud_set_transform(cloud, &back));
    Buffer shown[] = {draw(first, &view), draw(second, &other), draw(third, &view)};
    issue(first);
    wait_until_safe();
    check_yard_picture(&view, shown[0].bytes);
    check_yard_picture(&other, shown[1].bytes);
    for (int i = 0; i < WIDTH * HEIGHT; i++) CHECK(((MotePixel *)shown[2].bytes)[i].color.a == 0);
}

/* Every event that carried points is dropped, and the one that is issued still has them all. */
static void domain_reload_and_dropped_events(void) {
    MoteView view = view_from_above(WIDTH, HEIGHT, 1);
    issue(plan(&view));
    MoteUnityEvent orphan = plan(&view);
    OK(mote_shutdown());
    issue(orphan);
    begin_drawing();
    do plan(&view);
    while (nap(), !is_settled(&view));
    check_one_eye();
}

static void the_rasteriser(void) {
    DEFAULT(MoteSettings, settings, settings);
    MoteBool supported;
    OK(mote_renderer_supports(renderer, MOTE_TECHNIQUE_GEOMETRY, &supported));
    CHECK(!supported);
    settings.technique = MOTE_TECHNIQUE_VERTEX;
    settings.point_budget = 0;
    OK(mote_world_set_settings(world, &settings));
    check_one_eye();
}

static void a_buffer_that_is_too_small(void) {
    MoteView view = view_from_above(2 * WIDTH, HEIGHT, 1);
    MoteUnityEvent event;
    issue(plan(&view));
    FAILS(mote_renderer_plan_for_unity(renderer, &view, picture, &event, sizeof event, NULL, 0), GPU, "large enough");
    OK(mote_renderer_destroy(renderer));
}

static void shutdown_with_work_waiting(void) {
    MoteView view = view_from_above(WIDTH, HEIGHT, 1);
    MoteUnityEvent event;
    begin_drawing();
    check_one_eye();
    issue(plan(&view));
    catch_up();
    issue(plan(&view));
    MoteUnityEvent late = plan(&view);
    stop_device();
    issue(late);
    FAILS(mote_renderer_plan_for_unity(renderer, &view, picture, &event, sizeof event, NULL, 0), GPU, "Vulkan");
    OK(mote_renderer_destroy(renderer));
    call_plugin("UnityPluginUnload");
    CHECK(!host.on_device_event);
}

/* Unity unloads the plugin first here, with a renderer still alive. */
static void late_load_with_the_first_interface(void) {
    host.has_v2 = false;
    start_device();
    call_plugin("UnityPluginLoad");
    begin_drawing();
    check_one_eye();
    call_plugin("UnityPluginUnload");
    stop_device();
}

static void direct3d(void) {
    host.renderer = RENDERER_D3D11;
    call_plugin("UnityPluginLoad");
    open_yard(&world);
    FAILS(mote_renderer_create_on_unity(world, &renderer), GPU, "planner");
    host.on_device_event(SHUTDOWN);
    call_plugin("UnityPluginUnload");
}

int main(int argc, char **argv) {
    begin(argc, argv);
    early_load_and_double_initialise();
    host.defers = true;
    statistics_come_back();
    resize_to_two_eyes();
    events_are_snapshots();
    domain_reload_and_dropped_events();
    the_rasteriser();
    a_buffer_that_is_too_small();
    shutdown_with_work_waiting();
    late_load_with_the_first_interface();
    direct3d();
}
