/* The main job in small, checked against exact counts. A failure ends the process. */
#ifndef JOB_H
#define JOB_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sketch.h"

#define REQUIRE(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), _Exit(1)))
#define REQUIRE_OK(call) REQUIRE((call) == SKETCH_OK)

enum { BLOCK_BYTES = 64 * 1024, BURST = 256, TOP = 3, HEAVIEST = 1000001 };

typedef struct workspace {
    uint64_t block[BLOCK_BYTES / 8];
    uint64_t scratch[4 * BLOCK_BYTES / 8];
} workspace;

static inline sketch *start(void *block, uint32_t kind) {
    sketch_config config;
    sketch *s;
    memset(&config, 0, sizeof config);
    config.struct_size = sizeof config;
    config.kind = kind;
    REQUIRE_OK(sketch_fit(&config, BLOCK_BYTES));
    REQUIRE_OK(sketch_init(block, BLOCK_BYTES, &config, &s));
    return s;
}

/* Half of each burst is HEAVIEST, a quarter the key after it, an eighth the next, and the rest is seen once. */
static inline void feed(sketch *s, uint64_t bursts) {
    uint64_t keys[BURST];
    for (uint64_t burst = 0; burst < bursts; burst++) {
        for (unsigned i = 0; i < BURST; i++)
            keys[i] = i % 8 ? HEAVIEST + (unsigned)__builtin_ctz(i) : (burst << 32) + i;
        REQUIRE_OK(sketch_update_u64(s, keys, NULL, BURST, NULL));
    }
}

static inline void check_top(const sketch *s, uint64_t bursts, workspace *work) {
    sketch_item_u64 items[TOP];
    size_t found;
    REQUIRE_OK(sketch_top_u64(s, TOP, items, &found, work->scratch, sizeof work->scratch));
    REQUIRE(found == TOP);
    for (unsigned rank = 0; rank < TOP; rank++) {
        int64_t exact = (int64_t)(bursts * BURST >> (rank + 1));
        REQUIRE(items[rank].key == HEAVIEST + rank);
        REQUIRE(items[rank].lower <= exact && exact <= items[rank].upper);
    }
}

static inline void job_in(workspace *work) {
    sketch *s = start(work->block, SKETCH_FREQUENT);
    feed(s, 200);
    check_top(s, 200, work);
}

/* Shaped as a thread's routine. */
static inline void *job(void *unused) {
    workspace *work = (workspace *)malloc(sizeof *work);
    REQUIRE(work);
    job_in(work);
    free(work);
    return unused;
}

#endif
