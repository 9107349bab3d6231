/* The Hadamard transform, rotation and the random maps, with the bits that every platform must give. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"

enum { INPUTS = 300, OUTPUTS = 64, SEED = 7, METHODS = 4, LONGEST = 1 << 14 };

/* FNV-1a of each method's float32 matrix, as tests/python/projection_reference.py computes it. */
static const uint64_t PINNED[METHODS] = {0x20db912fa5995d25u, 0x8ade1b514d89041eu, 0x8c079f61c76eece5u,
                                         0xea83b1d587ca0708u};

/* The same, of two rotated rows. */
static const uint64_t ROTATED = 0x90d1cdb2fb9afda1u;

static float narrow[INPUTS * INPUTS], narrow_out[INPUTS * OUTPUTS], narrow_again[INPUTS * OUTPUTS];
static double wide[INPUTS * INPUTS], wide_out[INPUTS * OUTPUTS], wide_again[INPUTS * OUTPUTS];
static char scratch[1 << 17];

static uint64_t fnv(const void *data, size_t bytes) {
    uint64_t hash = 0xcbf29ce484222325u;
    for (size_t i = 0; i < bytes; i++) hash = (hash ^ ((const unsigned char *)data)[i]) * 0x100000001b3u;
    return hash;
}

static void fill_randomly(size_t count) {
    uint64_t state = 1;
    for (size_t i = 0; i < count; i++) wide[i] = narrow[i] = (float)(next_random(&state) >> 40) / (1 << 23) - 1;
}

static sketch_map *make_map(uint32_t method, uint32_t storage) {
    sketch_map_config config = {sizeof config, method, INPUTS, OUTPUTS, 0, storage, SEED};
    sketch_map *map = NULL;
    size_t bytes = 0;
    CHECK_OK(sketch_map_size(&config, &bytes));
    CHECK_OK(sketch_map_init(malloc(bytes), bytes, &config, &map));
    sketch_map_config kept = {sizeof kept, 0, 0, 0, 0, 0, 0};
    CHECK_OK(sketch_map_get_config(map, &kept));
    CHECK(memcmp(&kept, &config, sizeof kept) == 0);
    return map;
}

#define TEXTBOOK_HADAMARD(type, values, count)                       \
    for (size_t half = 1; half < (count); half *= 2) {               \
        for (size_t i = 0; i < (count); i++) {                       \
            if (i & half) continue;                                  \
            type a = (values)[i], b = (values)[i + half];            \
            (values)[i] = a + b, (values)[i + half] = a - b;         \
        }                                                            \
    }

static void hadamard_gives_the_textbook_bits(void) {
    for (size_t count = 1; count <= LONGEST; count *= 2) {
        fill_randomly(count + 1);
        memcpy(narrow_out, narrow + 1, count * sizeof *narrow);
        memcpy(wide_out, wide + 1, count * sizeof *wide);
        TEXTBOOK_HADAMARD(float, narrow_out, count)
        TEXTBOOK_HADAMARD(double, wide_out, count)
        CHECK_OK(sketch_hadamard_f32(narrow + 1, count));
        CHECK_OK(sketch_hadamard_f64(wide + 1, count));
        CHECK(memcmp(narrow + 1, narrow_out, count * sizeof *narrow) == 0);
        CHECK(memcmp(wide + 1, wide_out, count * sizeof *wide) == 0);
    }
    CHECK_STATUS(sketch_hadamard_f32(narrow, 0), SKETCH_BAD_SHAPE);
    CHECK_STATUS(sketch_hadamard_f32(narrow, 12), SKETCH_BAD_SHAPE);
    CHECK_STATUS(sketch_hadamard_f32(NULL, 8), SKETCH_NULL_ARGUMENT);
    CHECK_STATUS(sketch_hadamard_f64((double *)((uintptr_t)wide + 4), 8), SKETCH_MISALIGNED);
}

static void rotation_is_pinned_and_inverts(void) {
    fill_randomly(2 * INPUTS);
    memcpy(wide_out, wide, 2 * INPUTS * sizeof *wide);
    CHECK_OK(sketch_rotate_f32(narrow, 2, INPUTS, SEED, 0));
    CHECK_OK(sketch_rotate_f64(wide, 2, INPUTS, SEED, 3));
    CHECK(fnv(narrow, 2 * INPUTS * sizeof *narrow) == ROTATED);
    for (int i = 0; i < 2 * INPUTS; i++) CHECK(fabs(narrow[i] - wide[i]) < 1e-5);
    CHECK_OK(sketch_unrotate_f32(narrow, 2, INPUTS, SEED, 0));
    CHECK_OK(sketch_unrotate_f64(wide, 2, INPUTS, SEED, 0));
    for (int i = 0; i < 2 * INPUTS; i++)
        CHECK(fabs(narrow[i] - wide_out[i]) < 1e-5 && fabs(wide[i] - wide_out[i]) < 1e-14);
    CHECK_STATUS(sketch_rotate_f32(narrow, 1, 0, SEED, 0), SKETCH_BAD_SHAPE);
    CHECK_STATUS(sketch_rotate_f32(narrow, 1, 8, SEED, 65), SKETCH_BAD_SHAPE);
    narrow[3] = NAN;
    CHECK_STATUS(sketch_rotate_f32(narrow, 2, 8, SEED, 0), SKETCH_NOT_FINITE);
}

static void each_matrix_is_pinned_by_every_path(void) {
    static int32_t counting[INPUTS + 1];
    static float narrow_ones[INPUTS];
    static double wide_ones[INPUTS];
    for (int i = 0; i < INPUTS * INPUTS; i++) wide[i] = narrow[i] = i % (INPUTS + 1) == 0;
    for (int i = 0; i < INPUTS; i++) counting[i + 1] = i + 1, wide_ones[i] = narrow_ones[i] = 1;

    for (uint32_t method = 0; method < METHODS; method++) {
        int dense = method == SKETCH_MAP_GAUSSIAN || method == SKETCH_MAP_CAUCHY;
        sketch_map *map = make_map(method, dense ? SKETCH_MAP_STORE_F32 : SKETCH_MAP_STORE_NONE);
        size_t narrow_bytes = 1, wide_bytes = 0;
        CHECK_OK(sketch_map_scratch_f32(map, &narrow_bytes));
        CHECK_OK(sketch_map_scratch_f64(map, &wide_bytes));
        CHECK((narrow_bytes == 0) == dense && wide_bytes <= sizeof scratch);
        CHECK_OK(sketch_map_apply_f32(map, narrow, INPUTS, narrow_out, dense ? NULL : scratch, narrow_bytes));
        CHECK_OK(sketch_map_apply_f64(map, wide, INPUTS, wide_out, scratch, wide_bytes));
        CHECK_OK(sketch_map_apply_sparse_f32(map, counting, counting, narrow_ones, INPUTS, narrow_again, scratch,
                                             narrow_bytes));
        CHECK_OK(sketch_map_apply_sparse_f64(map, counting, counting, wide_ones, INPUTS, wide_again, scratch,
                                             wide_bytes));
        CHECK(fnv(narrow_out, sizeof narrow_out) == PINNED[method]);
        int differing = 0;
        for (int i = 0; i < INPUTS * OUTPUTS; i++) {
            differing += narrow_out[i] != (float)wide_out[i] || narrow_out[i] != narrow_again[i] ||
                         wide_out[i] != wide_again[i];
        }
        CHECK(differing == 0);
        free(map);
    }
}

static void l1_bounds_hold_the_truth(void) {
    sketch_map *map = make_map(SKETCH_MAP_CAUCHY, SKETCH_MAP_STORE_F64);
    sketch_l1_estimate found[4];
    double norm = 0, distance = 0;
    fill_randomly(2 * INPUTS);
    for (int i = 0; i < INPUTS; i++) norm += fabs(wide[i]), distance += fabs(wide[i] - wide[INPUTS + i]);
    CHECK_OK(sketch_map_apply_f32(map, narrow, 2, narrow_out, scratch, sizeof scratch));
    CHECK_OK(sketch_map_apply_f64(map, wide, 2, wide_out, NULL, 0));
    CHECK_OK(sketch_l1_norm_f32(narrow_out, OUTPUTS, 0.01, &found[0]));
    CHECK_OK(sketch_l1_norm_f64(wide_out, OUTPUTS, 0.01, &found[1]));
    CHECK_OK(sketch_l1_distance_f32(narrow_out, narrow_out + OUTPUTS, OUTPUTS, 0.01, &found[2]));
    CHECK_OK(sketch_l1_distance_f64(wide_out, wide_out + OUTPUTS, OUTPUTS, 0.01, &found[3]));
    for (int i = 0; i < 4; i++) {
        double truth = i < 2 ? norm : distance;
        CHECK(truth / 4 < found[i].lower && found[i].lower < truth && truth < found[i].upper);
        CHECK(found[i].upper < 4 * truth && fabs(found[i].estimate / found[i ^ 1].estimate - 1) < 1e-4);
    }
    CHECK_STATUS(sketch_l1_norm_f32(narrow_out, OUTPUTS, 0, found), SKETCH_BAD_ARGUMENT);
    CHECK_STATUS(sketch_l1_distance_f64(wide_out, NULL, OUTPUTS, 0.01, found), SKETCH_NULL_ARGUMENT);
    free(map);
}

static void sizes_follow_from_accuracy(void) {
    uint32_t count = 0;
    CHECK_OK(sketch_map_dimensions(SKETCH_MAP_GAUSSIAN, 2, 0.1, 0.01, &count));
    CHECK(count == 2271);
    CHECK_OK(sketch_map_non_zeros(2, 0.1, 0.01, &count));
    CHECK(count == 53);
    CHECK_STATUS(sketch_map_dimensions(METHODS, 2, 0.1, 0.01, &count), SKETCH_BAD_ARGUMENT);
    CHECK_STATUS(sketch_map_dimensions(SKETCH_MAP_FAST, 2, 0.1, 0.01, NULL), SKETCH_NULL_ARGUMENT);
}

static void bad_arguments_get_a_status(void) {
    static uint64_t block[128];
    sketch_map_config config = {sizeof config, SKETCH_MAP_FAST, INPUTS, OUTPUTS, 0, 0, 0};
    sketch_map *map = NULL;
    const int32_t starts[] = {0, 1}, outside[] = {INPUTS};
    CHECK_STATUS(sketch_map_apply_f32((sketch_map *)block, narrow, 1, narrow_out, scratch, 1), SKETCH_UNINITIALIZED);
    CHECK_STATUS(sketch_map_apply_f32(NULL, narrow, 1, narrow_out, scratch, 1), SKETCH_NULL_ARGUMENT);
    CHECK_STATUS(sketch_map_init(block, 64, &config, &map), SKETCH_SHORT_BUFFER);
    CHECK_STATUS(sketch_map_init((char *)block + 4, 1000, &config, &map), SKETCH_MISALIGNED);
    CHECK_OK(sketch_map_init(block, sizeof block, &config, &map));
    CHECK_STATUS(sketch_map_apply_f32(map, narrow, 1, narrow_out, scratch, 64), SKETCH_SHORT_BUFFER);
    CHECK_STATUS(sketch_map_apply_f32(map, narrow, 1, narrow, scratch, sizeof scratch), SKETCH_BAD_ARGUMENT);
    CHECK_STATUS(sketch_map_apply_sparse_f32(map, starts, outside, narrow, 1, narrow_out, scratch, sizeof scratch),
                 SKETCH_BAD_ARGUMENT);
    CHECK_OK(sketch_map_apply_f32(map, NULL, 0, NULL, NULL, 0));
    config.input_dimensions = UINT32_MAX;
    CHECK_STATUS(sketch_map_init(block, sizeof block, &config, &map), SKETCH_BAD_SHAPE);
}

int main(void) {
    RUN(hadamard_gives_the_textbook_bits);
    RUN(rotation_is_pinned_and_inverts);
    RUN(each_matrix_is_pinned_by_every_path);
    RUN(l1_bounds_hold_the_truth);
    RUN(sizes_follow_from_accuracy);
    RUN(bad_arguments_get_a_status);
    return finish();
}
