/* Compiles the kernels with FXC, runs real plans on Direct3D 11, and compares each picture with Vulkan's.
 *
 * Usage: direct3d SCRATCH SCAN.mote [KERNELS]
 * KERNELS is the Unity package's folder of compute shaders. Without it, the library's own HLSL is used.
 * The bytecode and the pictures are left in SCRATCH. */
#include "../../c/support/yard.h"
#include "executor.h"

static MoteWorld world;
static MoteRenderer planner, vulkan;

static ID3DBlob *compile_for_unity(const char *folder, const char *name) {
    char path[1024];
    snprintf(path, sizeof path, "%s/%s.compute", folder, name);
    size_t size;
    char *text = read_file(path, &size);
    /* Unity reads this line itself, and does not pass it on. */
    static const char pragma[] = "#pragma kernel Run";
    char *line = memchr(text, '#', size);
    CHECK(line && strncmp(line, pragma, strlen(pragma)) == 0);
    memset(line, ' ', strlen(pragma));
    ID3DBlob *code = fxc_compile(text, size, path, "Run");
    free(text);
    return code;
}

static void load_kernels(const char *unity_folder) {
    for (uint32_t i = 0; i < mote_kernel_count(); i++) {
        MoteKernel kernel;
        OK(mote_get_kernel(i, &kernel, sizeof kernel));
        ID3DBlob *code = unity_folder ? compile_for_unity(unity_folder, kernel.name)
                                      : fxc_compile(kernel.hlsl, strlen(kernel.hlsl), kernel.name, "main");
        char file[256];
        snprintf(file, sizeof file, "%s.dxbc", kernel.name);
        write_file(scratch(file), ID3D10Blob_GetBufferPointer(code), ID3D10Blob_GetBufferSize(code));
        d3d_load_kernel(i, code);
        ID3D10Blob_Release(code);
    }
    CHECK(fxc.complaints == 0);
}

static void draw_on_direct3d(const MoteView *view, MotePixel *pixels, uint32_t bytes) {
    MotePlan plan;
    MoteFrameStats stats;
    d3d_create(MOTE_BUFFER_PICTURE, bytes);
    do {
        OK(mote_renderer_plan(planner, view, &plan, sizeof plan, NULL, 0));
        d3d_run(&plan);
        d3d_read(MOTE_BUFFER_PICTURE, pixels, bytes);
        OK(mote_renderer_get_stats(planner, view->id, &stats, sizeof stats));
    } while (nap(), !stats.settled || !stats.refined);
}

static void save_picture(const char *name, const MoteView *view, const MotePixel *pixels) {
    char path[256];
    snprintf(path, sizeof path, "%s.ppm", name);
    FILE *file = fopen(scratch(path), "wb");
    CHECK(file);
    fprintf(file, "P6 %u %u 255\n", view->width * view->eyes, view->height);
    for (uint32_t i = 0; i < view->width * view->height * view->eyes; i++) fwrite(&pixels[i].color, 1, 3, file);
    CHECK(fclose(file) == 0);
}

static int same_pixel(MotePixel a, MotePixel b) {
    MoteColor normal_a, normal_b;
    memcpy(&normal_a, a.normal, 4);
    memcpy(&normal_b, b.normal, 4);
    return same_color(a.color, b.color) && same_color(normal_a, normal_b) && fabs(a.depth - b.depth) <= 1e-3 * a.depth;
}

/* Compilers round differently, so one pixel in a thousand may differ. The picture lasts until the next call. */
static const MotePixel *compare(const char *name, MoteView view) {
    static MotePixel wanted[2 * 640 * 360], got[2 * 640 * 360];
    uint32_t count = view.width * view.height * view.eyes, covered = 0, different = 0;
    CHECK(count <= sizeof got / sizeof *got);
    OK(mote_renderer_settle(vulkan, &view));
    OK(mote_renderer_read(vulkan, wanted, count));
    draw_on_direct3d(&view, got, count * sizeof *got);
    save_picture(name, &view, got);
    for (uint32_t i = 0; i < count; i++) {
        covered += wanted[i].color.a != 0;
        different += !same_pixel(wanted[i], got[i]);
    }
    printf("%s: %u of %u covered pixels differ\n", name, different, covered);
    CHECK(covered > count / 20 && different <= covered / 1000);
    return got;
}

static void edit(MoteCloud cloud, MoteAction action, MoteRegion region) {
    DEFAULT(MoteBrush, brush, brush);
    brush.action = action;
    brush.color = (MoteColor){255, 0, 255, 255};
    uint64_t changed;
    OK(mote_cloud_edit(cloud, &brush, &region, &changed));
    CHECK(changed > 0);
}

static void color_by(MoteCloud cloud, MoteColorBy attribute, MoteBool lit) {
    DEFAULT(MoteAppearance, look, appearance);
    look.color_by = attribute;
    look.lit = lit;
    OK(mote_cloud_set_appearance(cloud, &look));
}

static void light_and_clip(MoteCloud cloud) {
    DEFAULT(MoteClip, clip, clip);
    clip.kind = MOTE_CLIP_KIND_KEEP_OUTSIDE;
    clip.transform = placed_at(2, 2, 0);
    OK(mote_cloud_set_clips(cloud, &clip, 1));
    DEFAULT(MoteLight, light, light);
    light.direction = V(1, 0, -2);
    OK(mote_world_set_lights(world, &light, 1));
    DEFAULT(MoteSettings, settings, settings);
    settings.eye_dome = 1;
    settings.fog_density = 0.05f;
    settings.lod_mode = MOTE_LOD_MODE_CONTINUOUS;
    OK(mote_world_set_settings(world, &settings));
}

static void compare_yard(MoteCloud yard) {
    MoteView one_eye = view_from_above(WIDTH, HEIGHT, 1), two_eyes = view_from_above(WIDTH, HEIGHT, 2);
    check_yard_picture(&one_eye, compare("plain", one_eye));
    check_yard_picture(&two_eyes, compare("stereo", two_eyes));
    color_by(yard, MOTE_COLOR_BY_INTENSITY, 0);
    compare("intensity", one_eye);
    color_by(yard, MOTE_COLOR_BY_HEIGHT, 0);
    compare("height", one_eye);
    color_by(yard, MOTE_COLOR_BY_RGB, 0);
    edit(yard, MOTE_ACTION_PAINT, sphere(1, -1, 0, 0.4));
    edit(yard, MOTE_ACTION_ERASE, sphere(-1, -1, 0, 0.4));
    edit(yard, MOTE_ACTION_SELECT, sphere(-1, 1, 0, 0.4));
    compare("edited", one_eye);
    color_by(yard, MOTE_COLOR_BY_CLASS, 1);
    light_and_clip(yard);
    compare("everything", one_eye);
    compare("everything in stereo", two_eyes);
    DEFAULT(MoteEffects, effects, effects);
    effects.tint = (MoteVec3f){1, 0.5f, 0.25f};
    effects.emission = (MoteVec3f){0, 0, 0.2f};
    effects.opacity = 0.8f;
    effects.dissolve = 0.3f;
    effects.ripple = (MoteVec3f){0, 0, 0.1f};
    OK(mote_cloud_set_effects(yard, &effects));
    compare("effects", one_eye);
    compare("effects in stereo", two_eyes);
}

/* From inside, splats are of every size, and so on every level of the pyramid. */
static void compare_scan(const char *path) {
    MoteCloud scan;
    MoteCloudInfo info;
    DEFAULT(MoteSettings, settings, settings);
    OK(mote_world_set_settings(world, &settings));
    OK(mote_cloud_open(world, path, &scan));
    OK(mote_cloud_get_info(scan, &info, sizeof info));
    MoteVec3 low = info.local_bulk.min, high = info.local_bulk.max;
    MoteVec3 eye = {(2 * low.x + high.x) / 3, (2 * low.y + high.y) / 3, low.z + 1.6};
    MoteView view = view_from_above(640, 360, 1);
    OK(mote_view_look_at(&view, eye, V(high.x, high.y, low.z), V(0, 0, 1)));
    compare("inside", view);
    color_by(scan, MOTE_COLOR_BY_RGB, 1);
    compare("inside and lit", view);
}

static void check_every_kernel_ran(void) {
    for (uint32_t i = 0; i < mote_kernel_count(); i++) {
        MoteKernel kernel;
        OK(mote_get_kernel(i, &kernel, sizeof kernel));
        /* Only the rasteriser, which needs native Vulkan, has a use for "resolve". */
        int is_missed = d3d.kernels[i].dispatches == 0 && strcmp(kernel.name, "resolve");
        if (is_missed) printf("The kernel %s never ran\n", kernel.name);
        CHECK(!is_missed);
    }
}

int main(int argc, char **argv) {
    CHECK(argc >= 3);
    begin(argc, argv);
    const char *unity_folder = argc > 3 ? argv[3] : NULL;
    fxc_open();
    d3d_open(unity_folder ? HOST_UNITY : HOST_OF_THE_ABI);
    load_kernels(unity_folder);

    MoteCloud yard = open_yard(&world);
    OK(mote_renderer_create(world, &vulkan));
    OK(mote_renderer_create_planner(world, NULL, &planner));
    compare_yard(yard);
    OK(mote_cloud_destroy(yard));
    compare_scan(argv[2]);
    check_every_kernel_ran();
    OK(mote_shutdown());
}
