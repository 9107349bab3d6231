/* The two invertible designs in 1 MiB, for 64-bit keys: the library's counter for each key bit, and prefix.c. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "prefix.h"

enum { BYTES = 1 << 20, DRIFTING = 1000000, CHANGED = 50, ROOM = 1 << 14, SEEDS = 5 };

typedef struct design {
    const char *name;
    void (*reset)(uint64_t seed);
    void (*update)(const uint64_t *keys, const int64_t *weights, size_t count);
    size_t (*decode)(sketch_item_u64 *items, size_t room);
} design;

static _Alignas(64) unsigned char block[BYTES], scratch[2 * BYTES];
static sketch *bits;
static uint64_t keys[CHANGED + DRIFTING];
static int64_t weights[CHANGED + DRIFTING];
static sketch_item_u64 items[ROOM];
static long false_keys, decodes;

static void must(sketch_status status) {
    if (status == SKETCH_OK) return;
    fprintf(stderr, "%s\n", sketch_status_text(status));
    exit(1);
}

static void bits_reset(uint64_t seed) {
    sketch_config config = {.struct_size = sizeof config, .kind = SKETCH_INVERTIBLE, .seed = seed};
    must(sketch_fit(&config, BYTES));
    must(sketch_init(block, BYTES, &config, &bits));
}

static void bits_update(const uint64_t *some, const int64_t *by, size_t count) {
    must(sketch_update_u64(bits, some, by, count, NULL));
}

static size_t bits_decode(sketch_item_u64 *into, size_t room) {
    size_t found;
    must(sketch_top_u64(bits, room, into, &found, scratch, sizeof scratch));
    return found;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static int64_t between(int64_t low, int64_t high) { return low + random() % (high - low + 1); }
static int64_t either_sign(int64_t value) { return random() % 2 ? value : -value; }

/* Counts the first `wanted` keys that come back within a share of their weight. A key's low bits are its position. */
static int found_within(const design *d, size_t inserted, size_t wanted, double share, size_t *listed) {
    int good = 0;
    *listed = d->decode(items, ROOM);
    decodes++;
    for (size_t i = 0; i < *listed; i++) {
        size_t at = items[i].key % (1 << 20);
        if (at >= inserted || keys[at] != items[i].key) false_keys++;
        else if (at < wanted) good += llabs(items[i].estimate - weights[at]) <= share * llabs(weights[at]);
    }
    return good;
}

static double exact_capacity(const design *d, uint64_t seed) {
    size_t fits = 0, too_many = ROOM / 2, listed;
    for (size_t i = 0; i < too_many; i++) weights[i] = either_sign(between(1, 1000));
    while (too_many - fits > 64) {
        size_t count = (fits + too_many) / 2;
        d->reset(seed);
        d->update(keys, weights, count);
        if (found_within(d, count, count, 0, &listed) == (int)count && listed == count) fits = count;
        else too_many = count;
    }
    return (double)fits;
}

/* Moves the changed keys to new weights, and tells whether all but one come back within a quarter. */
static int finds_changes(const design *d, int64_t low, int64_t high, double *seconds) {
    int64_t steps[CHANGED];
    size_t listed;
    for (int i = 0; i < CHANGED; i++) {
        steps[i] = either_sign(between(low, high)) - weights[i];
        weights[i] += steps[i];
    }
    d->update(keys, steps, CHANGED);
    double start = now();
    int good = found_within(d, CHANGED + DRIFTING, CHANGED, 0.25, &listed);
    *seconds = now() - start;
    return good >= CHANGED - 1;
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double middle(double *values) {
    qsort(values, SEEDS, sizeof *values, by_value);
    return values[SEEDS / 2];
}

static void study(const design *d) {
    double update[SEEDS], decode[SEEDS], capacity[SEEDS], smallest[SEEDS], unused;
    false_keys = decodes = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        srandom((unsigned)seed + 1);
        for (size_t i = 0; i < CHANGED + DRIFTING; i++)
            keys[i] = ((uint64_t)random() << 31 ^ (uint64_t)random()) << 20 | i;
        capacity[seed] = exact_capacity(d, (uint64_t)seed);

        for (size_t i = 0; i < CHANGED + DRIFTING; i++) weights[i] = i < CHANGED ? 0 : between(-5, 5);
        d->reset((uint64_t)seed);
        double start = now();
        d->update(keys + CHANGED, weights + CHANGED, DRIFTING);
        update[seed] = (now() - start) / DRIFTING;
        int64_t missed = 0, found = finds_changes(d, 3000, 6000, &decode[seed]) ? 2048 : 1 << 20;
        while (found - missed > 16) {
            int64_t change = (missed + found) / 2;
            if (finds_changes(d, change, change, &unused)) found = change;
            else missed = change;
        }
        smallest[seed] = (double)found;
    }
    printf("%-26s%10.1f%11.2f%16.0f%17.0f%8ld in %ld decodes\n", d->name, 1e9 * middle(update), 1e3 * middle(decode),
           middle(capacity), middle(smallest), false_keys, decodes);
}

int main(void) {
    printf("Invertible designs in 1 MiB, medians of %d seeds; %d changes among a million keys that drift by 5 at most\n"
           "%-26s%10s%11s%16s%17s%12s\n", SEEDS, CHANGED, "", "update ns", "decode ms", "exact capacity",
           "smallest change", "false keys");
    study(&(design){"a counter for each bit", bits_reset, bits_update, bits_decode});
    study(&(design){"a sketch for each prefix", prefix_reset, prefix_update, prefix_decode});
    return 0;
}
