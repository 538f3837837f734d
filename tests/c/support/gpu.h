/* A host's own Vulkan device, with no extension or feature, and buffers that the tests can read. */
#pragma once
#include "check.h"
#include <vulkan/vulkan.h>

#define VK(call) CHECK((call) == VK_SUCCESS)
#define INFO(type, kind, ...) \
    (&(type){.sType = VK_STRUCTURE_TYPE_##kind##_INFO, __VA_ARGS__})

static struct {
    VkInstance instance;
    VkPhysicalDevice physical;
    VkDevice device;
    VkQueue queue;
    uint32_t family;
    VkCommandPool pool;
} gpu;

typedef struct {
    VkBuffer buffer;
    VkDeviceMemory memory;
    void *bytes;
    uint64_t size;
} Buffer;

static inline void open_gpu(void) {
    VkApplicationInfo *application = INFO(VkApplicationInfo, APPLICATION, .apiVersion = VK_API_VERSION_1_1);
    VK(vkCreateInstance(INFO(VkInstanceCreateInfo, INSTANCE_CREATE, .pApplicationInfo = application),
                        NULL, &gpu.instance));
    uint32_t count = 1;
    CHECK(vkEnumeratePhysicalDevices(gpu.instance, &count, &gpu.physical) >= 0 && count == 1);
    VkQueueFamilyProperties families[16];
    count = 16;
    vkGetPhysicalDeviceQueueFamilyProperties(gpu.physical, &count, families);
    for (gpu.family = 0; !(families[gpu.family].queueFlags & VK_QUEUE_GRAPHICS_BIT); gpu.family++)
        CHECK(gpu.family + 1 < count);
    VkDeviceQueueCreateInfo *queue =
        INFO(VkDeviceQueueCreateInfo, DEVICE_QUEUE_CREATE, .queueFamilyIndex = gpu.family,
             .queueCount = 1, .pQueuePriorities = &(float){1});
    VK(vkCreateDevice(gpu.physical,
                      INFO(VkDeviceCreateInfo, DEVICE_CREATE, .queueCreateInfoCount = 1,
                           .pQueueCreateInfos = queue),
                      NULL, &gpu.device));
    vkGetDeviceQueue(gpu.device, gpu.family, 0, &gpu.queue);
    VK(vkCreateCommandPool(
        gpu.device, INFO(VkCommandPoolCreateInfo, COMMAND_POOL_CREATE, .queueFamilyIndex = gpu.family),
        NULL, &gpu.pool));
}

/* The validation layer reports whatever Mote has left on the device. */
static inline void close_gpu(void) {
    VK(vkDeviceWaitIdle(gpu.device));
    vkDestroyCommandPool(gpu.device, gpu.pool, NULL);
    vkDestroyDevice(gpu.device, NULL);
    vkDestroyInstance(gpu.instance, NULL);
}

/* It starts full of rubbish, as a real one may. */
static inline Buffer make_buffer(uint64_t size) {
    Buffer made = {.size = size};
    VkBufferUsageFlags usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                               VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    VK(vkCreateBuffer(gpu.device, INFO(VkBufferCreateInfo, BUFFER_CREATE, .size = size, .usage = usage),
                      NULL, &made.buffer));
    VkMemoryRequirements needs;
    VkPhysicalDeviceMemoryProperties memory;
    vkGetBufferMemoryRequirements(gpu.device, made.buffer, &needs);
    vkGetPhysicalDeviceMemoryProperties(gpu.physical, &memory);
    uint32_t type = 0, wanted = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    while (!(needs.memoryTypeBits >> type & 1) || (memory.memoryTypes[type].propertyFlags & wanted) != wanted)
        CHECK(++type < memory.memoryTypeCount);
    VK(vkAllocateMemory(gpu.device,
                        INFO(VkMemoryAllocateInfo, MEMORY_ALLOCATE, .allocationSize = needs.size,
                             .memoryTypeIndex = type),
                        NULL, &made.memory));
    VK(vkBindBufferMemory(gpu.device, made.buffer, made.memory, 0));
    VK(vkMapMemory(gpu.device, made.memory, 0, size, 0, &made.bytes));
    memset(made.bytes, 0xAB, size);
    return made;
}

static inline void free_buffer(Buffer *buffer) {
    vkDestroyBuffer(gpu.device, buffer->buffer, NULL);
    vkFreeMemory(gpu.device, buffer->memory, NULL);
    *buffer = (Buffer){0};
}

static inline VkCommandBuffer begin_commands(void) {
    VkCommandBuffer commands;
    VK(vkAllocateCommandBuffers(gpu.device,
                                INFO(VkCommandBufferAllocateInfo, COMMAND_BUFFER_ALLOCATE,
                                     .commandPool = gpu.pool, .commandBufferCount = 1),
                                &commands));
    VK(vkBeginCommandBuffer(commands, INFO(VkCommandBufferBeginInfo, COMMAND_BUFFER_BEGIN, .flags = 0)));
    return commands;
}

static inline void barrier(VkCommandBuffer commands, VkPipelineStageFlags to, VkAccessFlags access) {
    VkMemoryBarrier all = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT, access};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, to, 0, 1, &all, 0, NULL, 0, NULL);
}

static inline void submit(VkCommandBuffer commands, VkFence fence) {
    VK(vkEndCommandBuffer(commands));
    VK(vkQueueSubmit(gpu.queue, 1,
                     INFO(VkSubmitInfo, SUBMIT, .commandBufferCount = 1, .pCommandBuffers = &commands),
                     fence));
}

/* Runs `commands` to their end, and makes all that has been written readable here. */
static inline void run_commands(VkCommandBuffer commands) {
    barrier(commands, VK_PIPELINE_STAGE_HOST_BIT, VK_ACCESS_HOST_READ_BIT);
    submit(commands, VK_NULL_HANDLE);
    VK(vkQueueWaitIdle(gpu.queue));
    vkFreeCommandBuffers(gpu.device, gpu.pool, 1, &commands);
}
