/* Keys are scrambled by a bijection, so that their prefixes are uniform, and each has a random sign, so that the keys
 * under one prefix do not add up. Level i sketches the first 16 + 8i bits, and one more level sketches whole keys
 * again. Decoding scans the first level, extends the strongest prefixes a byte at a time, verifies the keys that it
 * reaches on the level that had no part in the search, subtracts them, and repeats. */
#include "prefix.h"

#include <stdlib.h>
#include <string.h>

enum { SEARCHED = 7, LEVELS = SEARCHED + 1, DEPTH = 5, WIDTH = (1 << 17) / (LEVELS * DEPTH) };
enum { FIRST_BITS = 16, FAN = 256, BEAM = 512, ROUNDS = 64, SIGNIFICANT = 2, MOST_FOUND = 1 << 14 };

typedef int64_t table[LEVELS][DEPTH][WIDTH];
typedef struct candidate {
    uint64_t prefix;
    int64_t strength;
} candidate;

static const uint64_t ODD = 0x9E3779B97F4A7C15u, INVERSE = 0xF1DE83E19937733Du;
static table counters, rest;
static uint64_t whitening, factors[LEVELS][DEPTH], addends[LEVELS][DEPTH];

static uint64_t fold(uint64_t z) { return z ^ z >> 32; }
static uint64_t scramble(uint64_t key) { return fold(fold((key ^ whitening) * ODD) * ODD); }
static uint64_t unscramble(uint64_t word) { return fold(fold(word) * INVERSE) * INVERSE ^ whitening; }
static uint64_t prefix_of(uint64_t word, int level) { return word >> 8 * (level < SEARCHED) * (SEARCHED - 1 - level); }
static int64_t sign_of(uint64_t hash) { return (int64_t)hash >> 63 | 1; }
static int64_t least(int64_t a, int64_t b) { return a < b ? a : b; }
static int64_t most(int64_t a, int64_t b) { return a < b ? b : a; }

static uint64_t hash_of(uint64_t prefix, int level, int row) {
    return fold(prefix * ODD) * factors[level][row] + addends[level][row];
}

static size_t cell_of(uint64_t hash) { return (hash << 1 >> 32) * WIDTH >> 32; }

void prefix_reset(uint64_t seed) {
    memset(counters, 0, sizeof counters);
    whitening = fold((seed + 1) * ODD) * ODD;
    for (int i = 0; i < LEVELS * DEPTH; i++) {
        factors[i / DEPTH][i % DEPTH] = scramble(2 * (uint64_t)i) | 1;
        addends[i / DEPTH][i % DEPTH] = scramble(2 * (uint64_t)i + 1);
    }
}

/* Hashes a run of keys a row at a time, which the compiler vectorises, and then scatters. */
static void add(table into, const uint64_t *words, const int64_t *weights, size_t count) {
    uint32_t cells[FAN];
    int64_t steps[FAN], own[FAN];
    for (size_t i = 0; i < count; i++) own[i] = weights[i] * sign_of(words[i] * ODD);
    for (int level = 0; level < LEVELS; level++) {
        for (int row = 0; row < DEPTH; row++) {
            for (size_t i = 0; i < count; i++) {
                uint64_t hash = hash_of(prefix_of(words[i], level), level, row);
                cells[i] = (uint32_t)cell_of(hash);
                steps[i] = (int64_t)hash < 0 ? -own[i] : own[i];
            }
            for (size_t i = 0; i < count; i++) into[level][row][cells[i]] += steps[i];
        }
    }
}

void prefix_update(const uint64_t *keys, const int64_t *weights, size_t count) {
    uint64_t words[FAN];
    for (size_t at = 0; at < count; at += FAN) {
        size_t some = count - at < FAN ? count - at : FAN;
        for (size_t i = 0; i < some; i++) words[i] = scramble(keys[at + i]);
        add(counters, words, weights + at, some);
    }
}

static inline int64_t reading(uint64_t prefix, int level, int row) {
    uint64_t hash = hash_of(prefix, level, row);
    return rest[level][row][cell_of(hash)] * sign_of(hash);
}

static inline int64_t median(uint64_t prefix, int level) {
    int64_t a = reading(prefix, level, 0), b = reading(prefix, level, 1), c = reading(prefix, level, 2);
    int64_t d = reading(prefix, level, 3), e = reading(prefix, level, 4);
    int64_t low = most(least(a, b), least(c, d)), high = least(most(a, b), most(c, d));
    return most(least(low, high), least(most(low, high), e));
}

static int ascending(const void *a, const void *b) {
    return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

static int strongest_first(const void *a, const void *b) {
    return ascending(&((const candidate *)b)->strength, &((const candidate *)a)->strength);
}

/* The median magnitude of a cell, which is two thirds of the noise's deviation. */
static int64_t noise(void) {
    int64_t sample[1024];
    for (int i = 0; i < 1024; i++) sample[i] = llabs(rest[LEVELS - 1][0][i]);
    qsort(sample, 1024, sizeof *sample, ascending);
    return sample[512];
}

/* Keeps the strongest children of the beam. A path is as strong as its weakest level. */
static size_t extend(candidate *beam, size_t count, int level, int64_t floor) {
    static candidate next[4 * BEAM + FAN];
    size_t kept = 0;
    for (size_t i = 0; i < count && beam[i].strength > floor; i++) {
        int64_t medians[FAN];
        uint64_t first = beam[i].prefix * FAN;
        for (int child = 0; child < FAN; child++) medians[child] = median(first + (uint64_t)child, level);
        for (int child = 0; child < FAN; child++) {
            int64_t strength = llabs(medians[child]);
            if (strength > floor)
                next[kept++] = (candidate){first + (uint64_t)child, least(strength, beam[i].strength)};
        }
        if (kept >= 4 * BEAM) {
            qsort(next, kept, sizeof *next, strongest_first);
            floor = next[(kept = BEAM) - 1].strength;
        }
    }
    qsort(next, kept, sizeof *next, strongest_first);
    kept = kept < BEAM ? kept : BEAM;
    memcpy(beam, next, kept * sizeof *beam);
    return kept;
}

/* The median of all a key's cells, or zero unless that stands out and nearly all cells bear it out. */
static int64_t verified(uint64_t word, int64_t floor) {
    int64_t all[LEVELS * DEPTH], sorted[LEVELS * DEPTH];
    for (int i = 0; i < LEVELS * DEPTH; i++)
        all[i] = sorted[i] = reading(prefix_of(word, i / DEPTH), i / DEPTH, i % DEPTH);
    qsort(sorted, LEVELS * DEPTH, sizeof *sorted, ascending);
    int64_t value = sorted[LEVELS * DEPTH / 2];
    int agreeing = 0, per_level[LEVELS] = {0};
    for (int i = 0; i < LEVELS * DEPTH; i++) {
        int agrees = llabs(all[i] - value) < llabs(value) / 2 + 1;
        agreeing += agrees;
        per_level[i / DEPTH] += agrees;
    }
    int confirmed = agreeing >= 24 && per_level[SEARCHED] >= 3 && per_level[SEARCHED - 1] + per_level[SEARCHED] >= 8;
    return llabs(value) > 2 * floor && confirmed ? value * sign_of(word * ODD) : 0;
}

/* Subtracts a weight from what is left, and credits it to the key. A weight that returns to zero is dropped later. */
static size_t credit(sketch_item_u64 *found, size_t count, uint64_t word, int64_t weight) {
    size_t at = 0;
    while (at < count && found[at].key != word) at++;
    if (at == MOST_FOUND) return count;
    if (at == count) found[count++] = (sketch_item_u64){.key = word};
    found[at].estimate += weight;
    weight = -weight;
    add(rest, &word, &weight, 1);
    return count;
}

size_t prefix_decode(sketch_item_u64 *items, size_t room) {
    static sketch_item_u64 found[MOST_FOUND];
    size_t count = 0, listed = 0;
    memcpy(rest, counters, sizeof rest);
    for (int round = 0, progressed = 1; progressed && round < ROUNDS; round++) {
        candidate beam[BEAM];
        size_t width = (1 << FIRST_BITS) / FAN;
        int64_t floor = SIGNIFICANT * noise();
        for (size_t i = 0; i < width; i++) beam[i] = (candidate){i, INT64_MAX};
        for (int level = 0; level < SEARCHED; level++) width = extend(beam, width, level, floor);
        progressed = 0;
        for (size_t i = 0; i < width; i++) {
            int64_t weight = verified(beam[i].prefix, floor);
            if (weight != 0) count = credit(found, count, beam[i].prefix, weight);
            progressed |= weight != 0;
        }
    }

    int64_t floor = SIGNIFICANT * noise();
    for (size_t i = 0; i < count && listed < room; i++) {
        if (llabs(found[i].estimate) > floor)
            items[listed++] = (sketch_item_u64){.key = unscramble(found[i].key), .estimate = found[i].estimate};
    }
    return listed;
}
