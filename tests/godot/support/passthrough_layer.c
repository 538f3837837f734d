/* An OpenXR layer that makes a runtime offer passthrough, and reports the first frame that uses it.
 * The structs are OpenXR's, cut short after the last field that is needed. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { OPAQUE = 1, ALPHA_BLEND = 3, LAYER_USES_ALPHA = 2 };

typedef int (*Find)(void *instance, const char *name, void **function);
typedef struct { int type; uint32_t version; size_t size; } Header;
typedef struct CreateInfo CreateInfo;
typedef int (*Create)(const void *info, const CreateInfo *layers, void **instance);
typedef struct Next { Header header; char name[256]; Find find; Create create; struct Next *next; } Next;
struct CreateInfo { Header header; void *loader; char settings[512]; Next *next; };
typedef struct { Header header; uint32_t version; uint64_t api; Find find; Create create; } Request;
typedef struct { int type; void *next; uint64_t flags; } Layer;
typedef struct { int type; void *next; int64_t time; int mode; uint32_t count; Layer **layers; } Frame;

static Find next_find;
static int (*next_end_frame)(void *session, const Frame *frame);

static int list_modes(void *instance, uint64_t system, int views, uint32_t room, uint32_t *count, int *modes) {
    (void)instance, (void)system, (void)views;
    *count = 2;
    if (room >= 2) modes[0] = OPAQUE, modes[1] = ALPHA_BLEND;
    return 0;
}

static int end_frame(void *session, const Frame *frame) {
    static int is_reported;
    int shows_room = frame->mode == ALPHA_BLEND && frame->count > 0 && frame->layers[0]->flags & LAYER_USES_ALPHA;
    if (shows_room && !is_reported++) fputs("A frame was blended with the real room.\n", stderr);
    Frame opaque = *frame;
    opaque.mode = OPAQUE;
    return next_end_frame(session, &opaque);
}

static int find(void *instance, const char *name, void **function) {
    int result = next_find(instance, name, function);
    if (result == 0 && !strcmp(name, "xrEnumerateEnvironmentBlendModes")) *function = list_modes;
    if (result == 0 && !strcmp(name, "xrEndFrame")) next_end_frame = *function, *function = end_frame;
    return result;
}

static int create(const void *info, const CreateInfo *layers, void **instance) {
    CreateInfo rest = *layers;
    rest.next = layers->next->next;
    next_find = layers->next->find;
    return layers->next->create(info, &rest, instance);
}

int xrNegotiateLoaderApiLayerInterface(const void *loader, const char *name, Request *request) {
    (void)loader, (void)name;
    *request = (Request){request->header, 1, (uint64_t)1 << 48 | (uint64_t)1 << 32, find, create};
    return 0;
}
