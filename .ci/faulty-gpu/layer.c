// A Vulkan layer that makes the adapter under it pass for a discrete GPU, and fail as one may. `run` has its settings.
// It serves one instance and one device at a time, which is all that rimlight opens.

#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vk_layer.h>

static PFN_vkGetInstanceProcAddr next_of_instance;
static PFN_vkGetDeviceProcAddr next_of_device;

#define INSTANCE_CALLS(EACH) EACH(vkCreateDevice) EACH(vkGetPhysicalDeviceProperties) EACH(vkGetPhysicalDeviceProperties2)
#define DEVICE_CALLS(EACH) \
    EACH(vkAllocateMemory) EACH(vkFreeMemory) EACH(vkQueueSubmit) EACH(vkWaitSemaphores) EACH(vkQueuePresentKHR)
#define MEMBER(name) PFN_##name name;
#define FIND_IN_INSTANCE(name) next.name = (PFN_##name)next_of_instance(*made, #name);
#define FIND_IN_DEVICE(name) next.name = (PFN_##name)next_of_device(*made, #name);

// The functions of the layer or the driver below.
static struct { INSTANCE_CALLS(MEMBER) DEVICE_CALLS(MEMBER) } next;

static long number(const char *name) {
    const char *text = getenv(name);
    return text ? strtol(text, NULL, 10) : 0;
}

// So that a test can tell that its fault was met.
static void record(const char *event) {
    FILE *log = getenv("FAULT_LOG") ? fopen(getenv("FAULT_LOG"), "a") : NULL;
    if (log) {
        fprintf(log, "%s\n", event);
        fclose(log);
    }
}

// Limits

static void disguise(VkPhysicalDeviceProperties *properties) {
    properties->deviceType = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
    snprintf(properties->deviceName, sizeof properties->deviceName, "Faulty GPU");
    if (number("FAULT_SIDE")) properties->limits.maxImageDimension2D = number("FAULT_SIDE");
}

static void get_properties(VkPhysicalDevice adapter, VkPhysicalDeviceProperties *properties) {
    next.vkGetPhysicalDeviceProperties(adapter, properties);
    disguise(properties);
}

static void get_properties_2(VkPhysicalDevice adapter, VkPhysicalDeviceProperties2 *properties) {
    next.vkGetPhysicalDeviceProperties2(adapter, properties);
    disguise(&properties->properties);
}

// Memory

enum { MOST_BLOCKS = 4096 };
static struct { VkDeviceMemory memory; VkDeviceSize size; } blocks[MOST_BLOCKS];

// wgpu allocates and frees under one lock.
static VkResult allocate_memory(VkDevice owner, const VkMemoryAllocateInfo *wanted, const VkAllocationCallbacks *hooks,
                                VkDeviceMemory *memory) {
    VkDeviceSize total = wanted->allocationSize;
    int unused = -1;
    for (int block = 0; block < MOST_BLOCKS; block++) {
        total += blocks[block].size;
        if (blocks[block].size == 0) unused = block;
    }
    if (unused < 0 || (number("FAULT_MIB") && total > (VkDeviceSize)number("FAULT_MIB") << 20)) {
        record("full");
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    VkResult result = next.vkAllocateMemory(owner, wanted, hooks, memory);
    if (result == VK_SUCCESS) {
        blocks[unused].memory = *memory;
        blocks[unused].size = wanted->allocationSize;
    }
    return result;
}

static void free_memory(VkDevice owner, VkDeviceMemory memory, const VkAllocationCallbacks *hooks) {
    for (int block = 0; block < MOST_BLOCKS; block++) {
        if (blocks[block].memory == memory) blocks[block].size = 0;
    }
    next.vkFreeMemory(owner, memory, hooks);
}

// Loss

static atomic_bool is_lost;
static atomic_long calls;

// Whether the device is lost by the end of a call of this kind.
static bool loses_in(const char *kind) {
    const char *chosen = getenv("FAULT_LOSE_IN"), *trigger = getenv("FAULT_LOSE_ON_FILE");
    if (is_lost || !chosen || strcmp(chosen, kind) != 0) return is_lost;
    long call = ++calls, first = number("FAULT_LOSE_AT"), onward = number("FAULT_LOSE_FROM");
    if (call == first || (onward && call >= onward) || (trigger && remove(trigger) == 0)) {
        record("lost");
        is_lost = true;
    }
    return is_lost;
}

static VkResult submit(VkQueue queue, uint32_t count, const VkSubmitInfo *work, VkFence fence) {
    return loses_in("submit") ? VK_ERROR_DEVICE_LOST : next.vkQueueSubmit(queue, count, work, fence);
}

static VkResult wait_for_semaphores(VkDevice owner, const VkSemaphoreWaitInfo *semaphores, uint64_t timeout) {
    VkResult result = is_lost ? VK_ERROR_DEVICE_LOST : next.vkWaitSemaphores(owner, semaphores, timeout);
    return loses_in("wait") ? VK_ERROR_DEVICE_LOST : result;
}

static VkResult present(VkQueue queue, const VkPresentInfoKHR *images) {
    return loses_in("present") ? VK_ERROR_DEVICE_LOST : next.vkQueuePresentKHR(queue, images);
}

// The loader's chain

static VkResult create_instance(const VkInstanceCreateInfo *wanted, const VkAllocationCallbacks *hooks, VkInstance *made) {
    VkLayerInstanceCreateInfo *chain = (void *)wanted->pNext;
    while (chain->sType != VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO || chain->function != VK_LAYER_LINK_INFO) {
        chain = (void *)chain->pNext;
    }
    next_of_instance = chain->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    chain->u.pLayerInfo = chain->u.pLayerInfo->pNext;
    VkResult result = ((PFN_vkCreateInstance)next_of_instance(NULL, "vkCreateInstance"))(wanted, hooks, made);
    if (result != VK_SUCCESS) return result;
    INSTANCE_CALLS(FIND_IN_INSTANCE)
    return result;
}

static VkResult create_device(VkPhysicalDevice adapter, const VkDeviceCreateInfo *wanted,
                              const VkAllocationCallbacks *hooks, VkDevice *made) {
    VkLayerDeviceCreateInfo *chain = (void *)wanted->pNext;
    while (chain->sType != VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO || chain->function != VK_LAYER_LINK_INFO) {
        chain = (void *)chain->pNext;
    }
    next_of_device = chain->u.pLayerInfo->pfnNextGetDeviceProcAddr;
    chain->u.pLayerInfo = chain->u.pLayerInfo->pNext;
    VkResult result = next.vkCreateDevice(adapter, wanted, hooks, made);
    if (result != VK_SUCCESS) return result;
    DEVICE_CALLS(FIND_IN_DEVICE)
    is_lost = false;
    record("opened");
    return result;
}

PFN_vkVoidFunction vkGetDeviceProcAddr(VkDevice owner, const char *name);

static PFN_vkVoidFunction ours_or(PFN_vkVoidFunction theirs, const char *name) {
    const struct { const char *name; void *function; } ours[] = {
        {"vkGetDeviceProcAddr", vkGetDeviceProcAddr},
        {"vkCreateDevice", create_device},
        {"vkGetPhysicalDeviceProperties", get_properties},
        {"vkGetPhysicalDeviceProperties2", get_properties_2},
        {"vkGetPhysicalDeviceProperties2KHR", get_properties_2},
        {"vkAllocateMemory", allocate_memory},
        {"vkFreeMemory", free_memory},
        {"vkQueueSubmit", submit},
        {"vkWaitSemaphores", wait_for_semaphores},
        {"vkQueuePresentKHR", present},
    };
    for (size_t each = 0; theirs && each < sizeof ours / sizeof *ours; each++) {
        if (strcmp(name, ours[each].name) == 0) return (PFN_vkVoidFunction)ours[each].function;
    }
    return theirs;
}

PFN_vkVoidFunction vkGetDeviceProcAddr(VkDevice owner, const char *name) {
    return ours_or(next_of_device(owner, name), name);
}

PFN_vkVoidFunction vkGetInstanceProcAddr(VkInstance owner, const char *name) {
    if (strcmp(name, "vkCreateInstance") == 0) return (PFN_vkVoidFunction)create_instance;
    if (strcmp(name, "vkGetInstanceProcAddr") == 0) return (PFN_vkVoidFunction)vkGetInstanceProcAddr;
    return next_of_instance ? ours_or(next_of_instance(owner, name), name) : NULL;
}
