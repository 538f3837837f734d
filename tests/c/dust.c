/* Soft paint blends, released paint still ignores alpha, and a sample has the ground's colours. */
#include "support/yard.h"

static MoteColor color_at(MoteWorld world, double x, double y) {
    MotePoint point;
    OK(mote_world_find_nearest(world, V(x, y, 0), NULL, &point, sizeof point));
    return point.color;
}

int main(int argc, char **argv) {
    begin(argc, argv);
    MoteWorld world;
    MoteCloud cloud = open_yard(&world);
    MoteRegion ball = sphere(1.01, 1.01, 0, 0.4);
    uint64_t changed;

    /* The released brush is 16 bytes long, and its caller may have left the alpha at anything. */
    DEFAULT(MoteBrush, released, brush);
    released.size = 16;
    for (int alpha = 0; alpha < 256; alpha += 100) {
        released.color = (MoteColor){1, 2, (uint8_t)alpha, (uint8_t)alpha};
        OK(mote_cloud_edit(cloud, &released, &ball, NULL));
        CHECK(same_color(color_at(world, 1.01, 1.01), (MoteColor){1, 2, (uint8_t)alpha, 255}));
        OK(mote_cloud_undo(cloud, NULL));
    }

    DEFAULT(MoteBrush, brush, brush);
    brush.action = MOTE_ACTION_SOFT_PAINT;
    brush.color = (MoteColor){0, 0, 220, 0};
    OK(mote_cloud_edit(cloud, &brush, &ball, &changed));
    CHECK(changed == 0);
    brush.color.a = 128;
    brush.softness = 1;
    OK(mote_cloud_edit(cloud, &brush, &ball, &changed));
    CHECK(changed > 1000 && same_color(color_at(world, 1.01, 1.01), (MoteColor){100, 100, 120, 255}));
    CHECK(same_color(color_at(world, 1.21, 1.01), (MoteColor){150, 150, 70, 255}));
    brush.softness = 2;
    CHECK(mote_cloud_edit(cloud, &brush, &ball, NULL) == MOTE_RESULT_INVALID_ARGUMENT);

    enum { COUNT = 200 };
    MoteParticle particles[COUNT];
    MoteRegion middle = sphere(0, 0, 0, 0.5);
    uint32_t count;
    int quarters[4] = {0};
    OK(mote_cloud_sample_points(cloud, &middle, V(0, 0, 1), MOTE_ACCESS_FULL, particles, sizeof *particles, COUNT, &count));
    CHECK(count == COUNT);
    for (int i = 0; i < COUNT; i++) {
        MoteVec3 at = particles[i].position;
        CHECK(hypot(at.x, at.y) <= 0.5 && particles[i].normal.z > 0.99);
        CHECK(same_color(particles[i].color, ground_color(at.x, at.y)));
        quarters[(at.x > 0) + 2 * (at.y > 0)]++;
    }
    for (int i = 0; i < 4; i++) NEAR(quarters[i], COUNT / 4, 5);
    OK(mote_cloud_sample_points(cloud, &middle, V(0, 0, 0), MOTE_ACCESS_LOADED, NULL, sizeof *particles, 0, &count));
    CHECK(count == 0);
    OK(mote_shutdown());
}
