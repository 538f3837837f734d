/* Runs plans on Vulkan as an engine would, one command at a time. The C# tests load it too.
 * A dispatch's constants are both pushed, for SPIR-V, and put at binding 8, for HLSL. */
#pragma once
#include "gpu.h"

enum { BINDINGS = 9, MOST_BUFFERS = 256, MOST_KERNELS = 64 };

static struct {
    VkDescriptorSetLayout set_layout;
    VkPipelineLayout layout;
    VkDescriptorPool pool;
    VkDescriptorSet set;
    VkPipeline kernels[MOST_KERNELS];
    Buffer buffers[MOST_BUFFERS], call;
} replay;

static VkDescriptorType binding_type(uint32_t binding) {
    return binding % 8 ? VK_DESCRIPTOR_TYPE_STORAGE_BUFFER : VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
}

void replay_open(void) {
    open_gpu();
    VkDescriptorSetLayoutBinding bindings[BINDINGS];
    for (uint32_t i = 0; i < BINDINGS; i++)
        bindings[i] = (VkDescriptorSetLayoutBinding){i, binding_type(i), 1, VK_SHADER_STAGE_COMPUTE_BIT, NULL};
    VK(vkCreateDescriptorSetLayout(gpu.device,
                                   INFO(VkDescriptorSetLayoutCreateInfo, DESCRIPTOR_SET_LAYOUT_CREATE,
                                        .bindingCount = BINDINGS, .pBindings = bindings),
                                   NULL, &replay.set_layout));
    VkPushConstantRange constants = {VK_SHADER_STAGE_COMPUTE_BIT, 0, 16};
    VK(vkCreatePipelineLayout(gpu.device,
                              INFO(VkPipelineLayoutCreateInfo, PIPELINE_LAYOUT_CREATE, .setLayoutCount = 1,
                                   .pSetLayouts = &replay.set_layout, .pushConstantRangeCount = 1,
                                   .pPushConstantRanges = &constants),
                              NULL, &replay.layout));
    VkDescriptorPoolSize sizes[] = {{binding_type(0), 2}, {binding_type(1), 7}};
    VK(vkCreateDescriptorPool(gpu.device,
                              INFO(VkDescriptorPoolCreateInfo, DESCRIPTOR_POOL_CREATE, .maxSets = 1,
                                   .poolSizeCount = 2, .pPoolSizes = sizes),
                              NULL, &replay.pool));
    VK(vkAllocateDescriptorSets(gpu.device,
                                INFO(VkDescriptorSetAllocateInfo, DESCRIPTOR_SET_ALLOCATE,
                                     .descriptorPool = replay.pool, .descriptorSetCount = 1,
                                     .pSetLayouts = &replay.set_layout),
                                &replay.set));
    replay.call = make_buffer(16);
}

void replay_load_kernel(uint32_t kernel, const uint32_t *spirv, uint64_t bytes, const char *entry) {
    VkShaderModule module;
    CHECK(kernel < MOST_KERNELS);
    VK(vkCreateShaderModule(
        gpu.device, INFO(VkShaderModuleCreateInfo, SHADER_MODULE_CREATE, .codeSize = bytes, .pCode = spirv),
        NULL, &module));
    VkPipelineShaderStageCreateInfo *stage =
        INFO(VkPipelineShaderStageCreateInfo, PIPELINE_SHADER_STAGE_CREATE,
             .stage = VK_SHADER_STAGE_COMPUTE_BIT, .module = module, .pName = entry);
    VK(vkCreateComputePipelines(
        gpu.device, VK_NULL_HANDLE, 1,
        INFO(VkComputePipelineCreateInfo, COMPUTE_PIPELINE_CREATE, .stage = *stage, .layout = replay.layout),
        NULL, &replay.kernels[kernel]));
    vkDestroyShaderModule(gpu.device, module, NULL);
}

void replay_destroy(uint32_t buffer) {
    CHECK(buffer < MOST_BUFFERS);
    free_buffer(&replay.buffers[buffer]);
}

void replay_create(uint32_t buffer, uint64_t bytes) {
    replay_destroy(buffer);
    replay.buffers[buffer] = make_buffer(bytes);
}

void *replay_bytes(uint32_t buffer) { return replay.buffers[buffer].bytes; }

void replay_upload(uint32_t buffer, uint32_t first_word, const uint32_t *words, uint32_t count) {
    CHECK(4 * ((uint64_t)first_word + count) <= replay.buffers[buffer].size);
    memcpy((uint32_t *)replay_bytes(buffer) + first_word, words, 4 * (size_t)count);
}

void replay_dispatch(const MoteCommand *command) {
    memcpy(replay.call.bytes, command->constants, 16);
    for (uint32_t i = 0; i < BINDINGS; i++) {
        Buffer *buffer = i < 8 ? &replay.buffers[command->bindings[i]] : &replay.call;
        CHECK(buffer->size > 0);
        VkWriteDescriptorSet write = {
            VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = replay.set, .dstBinding = i,
            .descriptorCount = 1, .descriptorType = binding_type(i),
            .pBufferInfo = &(VkDescriptorBufferInfo){buffer->buffer, 0, VK_WHOLE_SIZE}};
        vkUpdateDescriptorSets(gpu.device, 1, &write, 0, NULL);
    }
    VkCommandBuffer commands = begin_commands();
    VkPipelineBindPoint compute = VK_PIPELINE_BIND_POINT_COMPUTE;
    barrier(commands, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_SHADER_WRITE_BIT);
    vkCmdBindPipeline(commands, compute, replay.kernels[command->kernel]);
    vkCmdBindDescriptorSets(commands, compute, replay.layout, 0, 1, &replay.set, 0, NULL);
    vkCmdPushConstants(commands, replay.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, 16, command->constants);
    vkCmdDispatch(commands, command->groups[0], command->groups[1], command->groups[2]);
    run_commands(commands);
}

void replay_plan(const MotePlan *plan) {
    for (const MoteCommand *step = plan->commands; step < plan->commands + plan->command_count; step++) {
        if (step->kind == MOTE_COMMAND_KIND_CREATE) replay_create(step->buffer, step->bytes);
        if (step->kind == MOTE_COMMAND_KIND_DESTROY) replay_destroy(step->buffer);
        if (step->kind == MOTE_COMMAND_KIND_UPLOAD)
            replay_upload(step->buffer, step->buffer_word, plan->data + step->data_word, step->word_count);
        if (step->kind == MOTE_COMMAND_KIND_DISPATCH) replay_dispatch(step);
    }
}

void replay_close(void) {
    for (uint32_t i = 0; i < MOST_BUFFERS; i++) replay_destroy(i);
    for (uint32_t i = 0; i < MOST_KERNELS; i++) vkDestroyPipeline(gpu.device, replay.kernels[i], NULL);
    free_buffer(&replay.call);
    vkDestroyDescriptorPool(gpu.device, replay.pool, NULL);
    vkDestroyPipelineLayout(gpu.device, replay.layout, NULL);
    vkDestroyDescriptorSetLayout(gpu.device, replay.set_layout, NULL);
    close_gpu();
}
