/* Drawing on a host's Vulkan device, into the host's buffer. */
#include "support/gpu.h"
#include "support/yard.h"

int main(int argc, char **argv) {
    begin(argc, argv);
    open_gpu();
    MoteWorld world;
    open_yard(&world);

    MoteRenderer renderer;
    DEFAULT(MoteVulkanDevice, device, vulkan_device);
    FAILS(mote_renderer_create_on_vulkan(world, &device, &renderer), INVALID_ARGUMENT, "null");
    device.get_instance_proc_addr = (void *)vkGetInstanceProcAddr;
    device.instance = gpu.instance;
    device.physical_device = gpu.physical;
    device.device = gpu.device;
    device.queue_family = 99;
    FAILS(mote_renderer_create_on_vulkan(world, &device, &renderer), INVALID_ARGUMENT, "queue");
    device.queue_family = gpu.family;
    OK(mote_renderer_create_on_vulkan(world, &device, &renderer));
    MoteBool supported;
    OK(mote_renderer_supports(renderer, MOTE_TECHNIQUE_GEOMETRY, &supported));
    CHECK(!supported);
    MoteBool ready;
    do OK(mote_renderer_is_ready(renderer, &ready));
    while (nap(), !ready);
    FAILS(mote_renderer_report_gpu_time(renderer, 0, 0, 1), INVALID_ARGUMENT, "own plans");

    for (uint32_t eyes = 1; eyes <= 2; eyes++) {
        MoteView view = view_from_above(WIDTH, HEIGHT, eyes);
        Buffer picture = make_buffer(WIDTH * HEIGHT * eyes * sizeof(MotePixel));
        Buffer copy = make_buffer(picture.size);
        uint64_t target = (uint64_t)picture.buffer;
        MoteFrame frame;
        MoteFrameStats stats;
        FAILS(mote_renderer_draw_into(renderer, &view, target, 12, NULL, 0), INVALID_ARGUMENT, "small");
        do {
            OK(mote_renderer_draw_into(renderer, &view, target, picture.size, &frame, sizeof frame));
            OK(mote_renderer_get_stats(renderer, view.id, &stats, sizeof stats));
        } while (nap(), !stats.settled);

        /* With no barrier of the host's: Mote promises that later work sees the picture. */
        VkCommandBuffer commands = begin_commands();
        vkCmdCopyBuffer(commands, picture.buffer, copy.buffer, 1, &(VkBufferCopy){0, 0, copy.size});
        run_commands(commands);
        check_yard_picture(&view, copy.bytes);
        CHECK(frame.x > 0 && frame.y > 0 && frame.y <= 48 && frame.y + frame.height >= 112);

        memset(picture.bytes, 0xAB, picture.size);
        view.rectangle_only = 1;
        OK(mote_renderer_draw_into(renderer, &view, target, picture.size, NULL, 0));
        run_commands(begin_commands());
        MotePixel *pixels = picture.bytes;
        CHECK(pixels[0].color.r == 0xAB && same_color(pixels[HEIGHT / 2 * WIDTH * eyes + WIDTH / 2].color, WHITE));
        OK(mote_renderer_wait(renderer));
        OK(mote_renderer_get_stats(renderer, view.id, &stats, sizeof stats));
        CHECK(stats.gpu_ms > 0 && stats.deposits > 0);
        free_buffer(&picture);
        free_buffer(&copy);
    }
    OK(mote_renderer_destroy(renderer));
    close_gpu();
}
