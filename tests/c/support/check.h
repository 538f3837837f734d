/* Assertions and scratch files for the C tests. */
#pragma once
#define _POSIX_C_SOURCE 200809L

/* A struct with hidden padding could not grow safely. */
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
#include <mote.h>
#pragma GCC diagnostic pop

#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static inline void fail(const char *file, int line, const char *what) {
    fprintf(stderr, "%s:%d: failed: %s\nLast message: %s\n", file, line, what, mote_last_error());
    fflush(NULL);
    _Exit(1);
}

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
#define NEAR(value, wanted, slack) CHECK(fabs((double)(value) - (double)(wanted)) <= (slack))
#define OK(call) CHECK((call) == MOTE_RESULT_OK)
#define FAILS(call, code, text) \
    CHECK((call) == MOTE_RESULT_##code && strstr(mote_last_error(), text))
#define DEFAULT(type, name, kind) \
    type name;                    \
    OK(mote_default_##kind(&name, sizeof name))
#define V(x, y, z) ((MoteVec3){x, y, z})

static const char *scratch_folder;

static inline void begin(int argc, char **argv) {
    CHECK(argc >= 2);
    scratch_folder = argv[1];
    OK(mote_check_version(MOTE_ABI_VERSION));
}

/* The last eight results stay valid. */
static inline const char *scratch(const char *name) {
    static char paths[8][1024];
    static unsigned next;
    char *path = paths[next++ % 8];
    snprintf(path, sizeof paths[0], "%s/%s", scratch_folder, name);
    return path;
}

static inline void write_file(const char *path, const void *bytes, size_t size) {
    FILE *file = fopen(path, "wb");
    CHECK(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

static inline void write_text(const char *path, const char *text) {
    write_file(path, text, strlen(text));
}

static inline void *read_file(const char *path, size_t *size) {
    FILE *file = fopen(path, "rb");
    CHECK(file && fseek(file, 0, SEEK_END) == 0);
    *size = (size_t)ftell(file);
    rewind(file);
    void *bytes = malloc(*size);
    CHECK(fread(bytes, 1, *size, file) == *size && fclose(file) == 0);
    return bytes;
}

static inline int exists(const char *path) {
    FILE *file = fopen(path, "rb");
    return file && fclose(file) == 0;
}

static inline void nap(void) { nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL); }

/* Waits for a job, frees it, and returns its points. */
static inline uint64_t finish(MoteJob job) {
    MoteJobStatus status;
    OK(mote_job_wait(job));
    OK(mote_job_get_status(job, &status, sizeof status));
    CHECK(status.finished && status.progress == 1);
    OK(mote_job_destroy(job));
    return status.point_count;
}
