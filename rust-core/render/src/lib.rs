//! Shaders, the frame plan, and its native Vulkan executor.
