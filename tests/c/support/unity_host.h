/* Stands in for Unity: its native plugin interfaces, on a real Vulkan device, with their rules enforced.
 *
 * The test's thread is Unity's render thread. As in Unity, command buffers and queue callbacks go in
 * order to a submission thread, which may lag, and a buffer is freed only once its last frame is safe. */
#pragma once
#include "gpu.h"
#include <dlfcn.h>
#include <pthread.h>
#include <stdbool.h>

enum { RENDERER_D3D11 = 2, RENDERER_NULL = 4, RENDERER_VULKAN = 21, INITIALIZE = 0, SHUTDOWN = 1 };
enum { FIRST_EVENT_ID = 700, SAFE_FRAME_LAG = 3, MOST_WORK = 4096, MOST_HOST_BUFFERS = 64 };
typedef void (*EventCallback)(int id, void *data);
typedef enum { NOWHERE, IN_EVENT, IN_QUEUE_CALLBACK } Context;

/* What `GetNativeBufferPtr` points to. */
typedef struct { Buffer storage; uint64_t last_used; bool released; } HostBuffer;
typedef struct { VkCommandBuffer commands; VkFence fence; EventCallback callback; int id; void *data; } Work;
typedef struct { int render_pass, queue_access; uint32_t flags; } EventConfig;

static struct {
    int renderer, ids_reserved, plugin_submits;
    bool has_v2, defers, configured;
    void (*on_device_event)(int);
    VkCommandBuffer recording;
    uint64_t frame, safe_frame;
    VkFence frame_fences[SAFE_FRAME_LAG + 1];
    Work work[MOST_WORK];
    int queued, done;
    HostBuffer buffers[MOST_HOST_BUFFERS];
} host = {.frame = 1};
static _Thread_local Context context;

static void *submission_thread(void *unused) {
    for (; host.done < host.queued; host.done++) {
        Work *work = &host.work[host.done % MOST_WORK];
        if (work->commands) submit(work->commands, work->fence);
        context = IN_QUEUE_CALLBACK;
        if (work->callback) work->callback(work->id, work->data);
        context = NOWHERE;
    }
    return unused;
}

static void catch_up(void) {
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, submission_thread, NULL) == 0 && pthread_join(thread, NULL) == 0);
}

static void enqueue(Work work) {
    CHECK(host.queued - host.done < MOST_WORK);
    host.work[host.queued++ % MOST_WORK] = work;
    if (host.defers) return;
    Context outer = context;
    submission_thread(NULL);
    context = outer;
}

static void flush(VkFence fence) {
    VkCommandBuffer finished = host.recording;
    host.recording = begin_commands();
    enqueue((Work){.commands = finished, .fence = fence});
}

/* Vulkan, as the plugin sees it: the queue is its to use only in a queue callback. */
static VkResult guarded_submit(VkQueue queue, uint32_t count, const VkSubmitInfo *infos, VkFence fence) {
    CHECK(context == IN_QUEUE_CALLBACK && queue == gpu.queue);
    host.plugin_submits++;
    return vkQueueSubmit(queue, count, infos, fence);
}

static void forbidden(void) { CHECK(!"the plugin called a function that is not its to call"); }

static PFN_vkVoidFunction device_function(VkDevice device, const char *name) {
    if (strcmp(name, "vkQueueSubmit") == 0) return (PFN_vkVoidFunction)guarded_submit;
    if (strstr(name, "WaitIdle") || strcmp(name, "vkDestroyDevice") == 0) return forbidden;
    return vkGetDeviceProcAddr(device, name);
}

static PFN_vkVoidFunction instance_function(VkInstance instance, const char *name) {
    if (strcmp(name, "vkGetDeviceProcAddr") == 0) return (PFN_vkVoidFunction)device_function;
    return strcmp(name, "vkDestroyInstance") == 0 ? forbidden : vkGetInstanceProcAddr(instance, name);
}

/* IUnityGraphics. */
static int get_renderer(void) { return host.renderer; }

static void register_callback(void (*callback)(int)) {
    CHECK(!host.on_device_event);
    host.on_device_event = callback;
}

static void unregister_callback(void (*callback)(int)) {
    CHECK(host.on_device_event == callback);
    host.on_device_event = NULL;
}

static int reserve_event_ids(int count) { return FIRST_EVENT_ID + (host.ids_reserved += count) - count; }

/* IUnityGraphicsVulkan. */
typedef struct {
    VkPipelineCache cache;
    VkInstance instance;
    VkPhysicalDevice physical;
    VkDevice device;
    VkQueue queue;
    PFN_vkGetInstanceProcAddr loader;
    unsigned family;
    void *spare[8];
} InstanceInfo;

typedef struct {
    struct {
        VkDeviceMemory memory;
        VkDeviceSize offset, size;
        void *mapped;
        VkMemoryPropertyFlags flags;
        unsigned type;
        void *spare[4];
    } backing;
    VkBuffer buffer;
    size_t size;
    VkBufferUsageFlags usage;
    void *spare[4];
} BufferInfo;

static bool is_reserved(int id) { return id >= FIRST_EVENT_ID && id < FIRST_EVENT_ID + host.ids_reserved; }

static void configure_event(int id, const EventConfig *config) {
    /* Looking up a resource needs an event that is outside a render pass, and has no queue access. */
    CHECK(is_reserved(id) && config->render_pass == 2 && config->queue_access == 0);
    host.configured = true;
}

static InstanceInfo get_instance(void) {
    CHECK(host.renderer == RENDERER_VULKAN);
    return (InstanceInfo){0, gpu.instance, gpu.physical, gpu.device, gpu.queue, instance_function, gpu.family, {0}};
}

static bool access_buffer(HostBuffer *native, VkPipelineStageFlags stages, VkAccessFlags access, int mode,
                          BufferInfo *info) {
    CHECK(context == IN_EVENT && mode == 1 && !native->released);
    native->last_used = host.frame;
    barrier(host.recording, stages, access);
    Buffer *own = &native->storage;
    *info = (BufferInfo){{own->memory, 0, own->size, NULL, 0, 0, {0}}, own->buffer, own->size,
                         VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, {0}};
    return true;
}

static void access_queue(EventCallback callback, int id, void *data, bool flushes) {
    CHECK(context == IN_EVENT);
    if (flushes) flush(VK_NULL_HANDLE);
    enqueue((Work){.callback = callback, .id = id, .data = data});
}

static void *get_interface(unsigned long long high, unsigned long long low) {
    static void *graphics[] = {get_renderer, register_callback, unregister_callback, reserve_event_ids};
    static void *vulkan[] = {forbidden, forbidden, configure_event, get_instance, forbidden,
                             forbidden, forbidden, forbidden,       access_buffer, forbidden,
                             forbidden, access_queue, forbidden};
    if (high == 0x7CBA0A9CA4DDB544 && low == 0x8C5AD4926EB17B11) return graphics;
    if (host.renderer != RENDERER_VULKAN) return NULL;
    if (high == 0x329334C09DCA4787 && low == 0xB347DD92A0097FFC) return host.has_v2 ? vulkan : NULL;
    return high == 0x95355348D4EF4E11 && low == 0x9789313DFCFFCC87 && !host.has_v2 ? vulkan : NULL;
}

/* Unity finds the entry points by name. */
static void call_plugin(const char *name) {
    static void *interfaces[] = {forbidden, forbidden, get_interface, forbidden};
    void (*entry)(void *) = (void (*)(void *))dlsym(dlopen(NULL, RTLD_NOW), name);
    CHECK(entry);
    entry(interfaces);
}

static HostBuffer *new_host_buffer(uint64_t size) {
    HostBuffer *slot = host.buffers;
    while (slot->storage.size) CHECK(++slot < host.buffers + MOST_HOST_BUFFERS);
    *slot = (HostBuffer){.storage = make_buffer(size)};
    return slot;
}

static void issue(MoteUnityEvent event) {
    CHECK(is_reserved(event.event_id) && host.configured);
    context = IN_EVENT;
    ((EventCallback)event.callback)(event.event_id, event.data);
    context = NOWHERE;
}

/* The composite material's read of the picture. */
static void copy_picture(HostBuffer *picture, Buffer *to) {
    picture->last_used = host.frame;
    barrier(host.recording, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT);
    vkCmdCopyBuffer(host.recording, picture->storage.buffer, to->buffer, 1, &(VkBufferCopy){0, 0, to->size});
    barrier(host.recording, VK_PIPELINE_STAGE_HOST_BIT, VK_ACCESS_HOST_READ_BIT);
}

/* The submission thread runs a frame behind, and a frame is safe three frames later. */
static void end_frame(void) {
    VkFence *fence = &host.frame_fences[host.frame % (SAFE_FRAME_LAG + 1)];
    VK(vkCreateFence(gpu.device, INFO(VkFenceCreateInfo, FENCE_CREATE, .flags = 0), NULL, fence));
    flush(*fence);
    if (++host.frame % 2) catch_up();
    fence = &host.frame_fences[host.frame % (SAFE_FRAME_LAG + 1)];
    if (!*fence) return;
    VK(vkWaitForFences(gpu.device, 1, fence, true, UINT64_MAX));
    vkDestroyFence(gpu.device, *fence, NULL);
    *fence = VK_NULL_HANDLE;
    host.safe_frame = host.frame - SAFE_FRAME_LAG - 1;
    for (HostBuffer *buffer = host.buffers; buffer < host.buffers + MOST_HOST_BUFFERS; buffer++)
        if (buffer->released && buffer->last_used <= host.safe_frame) free_buffer(&buffer->storage);
}

static void wait_until_safe(void) {
    for (uint64_t frame = host.frame; host.safe_frame < frame;) end_frame();
}

static void start_device(void) {
    open_gpu();
    host.renderer = RENDERER_VULKAN;
    host.configured = false;
    host.recording = begin_commands();
    if (host.on_device_event) host.on_device_event(INITIALIZE);
}

/* Callbacks that were still queued run after the event, and the device is destroyed straight after. */
static void stop_device(void) {
    if (host.on_device_event) host.on_device_event(SHUTDOWN);
    catch_up();
    VK(vkDeviceWaitIdle(gpu.device));
    for (int i = 0; i <= SAFE_FRAME_LAG; i++) vkDestroyFence(gpu.device, host.frame_fences[i], NULL);
    memset(host.frame_fences, 0, sizeof host.frame_fences);
    for (int i = 0; i < MOST_HOST_BUFFERS; i++) free_buffer(&host.buffers[i].storage);
    close_gpu();
    host.renderer = RENDERER_NULL;
}
