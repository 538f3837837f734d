/* The C tests' Vulkan executor, for VulkanExecutor.cs to load. */
#include "../../c/support/replay.h"
