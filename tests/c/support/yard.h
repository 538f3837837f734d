/* A scan whose every point is known, and the picture that it must give.
 *
 * The ground is 4 m square at z = 0, with a point every 2 cm and a colour to each quarter. A white
 * roof, 1 m square, floats 1 m above its middle. All of it lies at UTM-sized coordinates. */
#pragma once
#include "check.h"

enum { GROUND_POINTS = 200 * 200, ROOF_POINTS = 50 * 50, YARD_POINTS = GROUND_POINTS + ROOF_POINTS };
enum { GROUND_CLASS = 2, ROOF_CLASS = 6, WIDTH = 200, HEIGHT = 160 };
static const MoteVec3 YARD_ORIGIN = {500000, 4000000, 100};
static const MoteColor WHITE = {250, 250, 250, 255};

static inline MoteColor ground_color(double x, double y) {
    static const MoteColor quarters[] = {
        {200, 20, 20, 255}, {20, 200, 20, 255}, {20, 20, 200, 255}, {200, 200, 20, 255}};
    return quarters[(x > 0) + 2 * (y > 0)];
}

static inline int same_color(MoteColor a, MoteColor b) {
    return abs(a.r - b.r) <= 2 && abs(a.g - b.g) <= 2 && abs(a.b - b.b) <= 2 && a.a == b.a;
}

static inline MoteJob start_yard(const char *path, const MoteImportOptions *options) {
    static MoteVec3 positions[YARD_POINTS];
    static MoteColor colors[YARD_POINTS];
    static uint8_t classes[YARD_POINTS];
    static uint16_t intensities[YARD_POINTS];
    for (int i = 0; i < YARD_POINTS; i++) {
        int roof = i >= GROUND_POINTS, side = roof ? 50 : 200, j = i - roof * GROUND_POINTS;
        double x = (j % side - side / 2 + 0.5) * 0.02, y = (j / side - side / 2 + 0.5) * 0.02;
        positions[i] = V(YARD_ORIGIN.x + x, YARD_ORIGIN.y + y, YARD_ORIGIN.z + roof);
        colors[i] = roof ? WHITE : ground_color(x, y);
        classes[i] = roof ? ROOF_CLASS : GROUND_CLASS;
        intensities[i] = roof ? 900 : 300;
    }
    DEFAULT(MotePointArrays, arrays, point_arrays);
    arrays.count = YARD_POINTS;
    arrays.positions = positions;
    arrays.colors = colors;
    arrays.classes = classes;
    arrays.intensities = intensities;
    MoteJob job;
    OK(mote_import_points(&arrays, path, options, &job));
    return job;
}

static inline MoteTransform placed_at(double x, double y, double z) {
    return (MoteTransform){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {x, y, z}};
}

/* Opens the yard with its ground at z = 0, in a new world. */
static inline MoteCloud open_yard(MoteWorld *world) {
    if (!exists(scratch("yard.mote"))) finish(start_yard(scratch("yard.mote"), NULL));
    MoteCloud cloud;
    MoteTransform raised = placed_at(0, 0, 0.5);
    OK(mote_world_create(NULL, world));
    OK(mote_cloud_open(*world, scratch("yard.mote"), &cloud));
    OK(mote_cloud_set_transform(cloud, &raised));
    return cloud;
}

static inline MoteRegion sphere(double x, double y, double z, double radius) {
    DEFAULT(MoteRegion, region, region);
    region.center = V(x, y, z);
    region.radius = radius;
    return region;
}

static inline MoteRegion around_roof(void) {
    MoteRegion region = sphere(0, 0, 1, 0);
    region.kind = MOTE_REGION_KIND_BOX;
    region.half_size = V(0.6, 0.6, 0.1);
    return region;
}

/* From 5 m up, with a right angle of view. A second eye stands 1 m to the right of the first. */
static inline MoteView view_from_above(uint32_t width, uint32_t height, uint32_t eyes) {
    DEFAULT(MoteView, view, view);
    view.width = width;
    view.height = height;
    view.eyes = eyes;
    OK(mote_view_look_at(&view, V(0, 0, 5), V(0, 0, 0), V(0, 1, 0)));
    OK(mote_view_set_perspective(&view, 2 * atan(1)));
    memcpy(view.right_projection, view.projection, sizeof view.projection);
    view.right_projection[12] -= view.projection[0];
    return view;
}

/* What a ray from an eye meets, worked out from the geometry. */
static inline MotePixel expected_pixel(const MoteView *view, double column, double row, int eye) {
    double dx = (2 * column - view->width) / view->height, dy = 1 - 2 * row / view->height;
    if (fabs(eye + 4 * dx) < 0.5 && fabs(4 * dy) < 0.5) return (MotePixel){WHITE, 4, {0}};
    if (fabs(eye + 5 * dx) > 2 || fabs(5 * dy) > 2) return (MotePixel){{0}, 0, {0}};
    return (MotePixel){ground_color(eye + 5 * dx, 5 * dy), 5, {0}};
}

/* Every pixel that is not close to an edge must have exactly the expected colour and depth. */
static inline void check_yard_picture(const MoteView *view, const MotePixel *pixels) {
    unsigned covered = 0;
    for (uint32_t i = 0; i < view->width * view->height * view->eyes; i++) {
        int eye = i / view->width % view->eyes, near_edge = 0;
        double column = i % view->width + 0.5, row = i / view->width / view->eyes + 0.5;
        MotePixel wanted = expected_pixel(view, column, row, eye);
        for (int corner = 0; corner < 4; corner++) {
            double x = column + (corner & 1 ? 2.5 : -2.5), y = row + (corner & 2 ? 2.5 : -2.5);
            near_edge |= !same_color(expected_pixel(view, x, y, eye).color, wanted.color);
        }
        if (near_edge) continue;
        MoteColor got = pixels[i].color;
        if (!same_color(got, wanted.color))
            printf("Eye %d at %g, %g is %d %d %d %d\n", eye, column, row, got.r, got.g, got.b, got.a);
        CHECK(same_color(got, wanted.color));
        NEAR(pixels[i].depth, wanted.depth, 0.01);
        covered += wanted.color.a != 0;
    }
    CHECK(covered > view->eyes * view->height * view->height / 20);
}
