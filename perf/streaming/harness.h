/* What the streaming benchmarks share: test streams, sketches on the heap, and a clock. */
#ifndef HARNESS_H
#define HARNESS_H

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "sketch.h"

#define LENGTH_OF(array) (sizeof(array) / sizeof *(array))
#define MUST(call) must((call), #call)

enum { UNIVERSE = 1000000, KIB = 1024, MIB = 1024 * 1024 };

/* Zipf has exponent 1.1. Late is uniform for its first half and Zipf for its second. */
typedef enum stream_kind { ZIPF, UNIFORM, LATE } stream_kind;

static inline const char *stream_name(stream_kind kind) {
    return kind == ZIPF ? "zipf" : kind == UNIFORM ? "uniform" : "late";
}

static inline void must(sketch_status status, const char *what) {
    if (status == SKETCH_OK) return;
    fprintf(stderr, "%s: %s\n", what, sketch_status_text(status));
    exit(1);
}

/* Zeroed, touched and on a cache line. */
static inline void *allocate(size_t bytes) {
    void *memory = aligned_alloc(64, (bytes + 64) / 64 * 64);
    if (!memory) must(SKETCH_SHORT_BUFFER, "out of memory");
    return memset(memory, 0, bytes);
}

static inline double now_ns(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

static inline uint64_t scramble(uint64_t z) {
    z += 0x9E3779B97F4A7C15u;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9u;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBu;
    return z ^ (z >> 31);
}

static inline uint64_t next_random(uint64_t *state) { return scramble(*state += 0xD1342543DE82EF95u); }

static inline uint32_t zipf_rank(uint64_t *state) {
    static double cumulative[UNIVERSE];
    if (cumulative[0] == 0) {
        double sum = 0;
        for (int rank = 0; rank < UNIVERSE; rank++) cumulative[rank] = sum += pow(rank + 1, -1.1);
    }
    double draw = (double)(next_random(state) >> 11) * 0x1p-53 * cumulative[UNIVERSE - 1];
    uint32_t low = 0, high = UNIVERSE - 1;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (cumulative[middle] < draw) low = middle + 1;
        else high = middle;
    }
    return low;
}

/* The key of rank r is scramble(r). If counts is not NULL, it gets each rank's true count. */
static inline uint64_t *make_stream(stream_kind kind, size_t length, uint64_t seed, int64_t *counts) {
    uint64_t *keys = allocate(length * sizeof *keys), state = scramble(seed);
    for (size_t i = 0; i < length; i++) {
        int uniform = kind == UNIFORM || (kind == LATE && i < length / 2);
        uint32_t rank = uniform ? (uint32_t)(next_random(&state) % UNIVERSE) : zipf_rank(&state);
        keys[i] = scramble(rank);
        if (counts) counts[rank]++;
    }
    return keys;
}

/* With a budget, the zero fields are fitted to it. The sketch is freed with free(). */
static inline sketch *make_sketch(sketch_config config, size_t budget) {
    size_t bytes;
    sketch *made;
    config.struct_size = sizeof config;
    if (budget) MUST(sketch_fit(&config, budget));
    MUST(sketch_size(&config, &bytes));
    MUST(sketch_init(allocate(bytes), bytes, &config, &made));
    return made;
}

static inline int compare_doubles(const void *left, const void *right) {
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

/* Sorts the values. */
static inline double quantile(double *values, size_t count, double share) {
    qsort(values, count, sizeof *values, compare_doubles);
    return values[(size_t)(share * (double)(count - 1))];
}

static inline const char *verdict(int met) { return met ? "" : "  MISSED"; }

#endif
