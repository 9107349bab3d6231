#include <math.h>

#include "sketches.h"

enum { UNIVERSE = 3000, DRAWS = 9001, HEAVY = 5, FLOW = 13 };

static uint64_t keys[DRAWS];
static int64_t weights[DRAWS], truth[UNIVERSE];
static double halves[DRAWS];
static unsigned char flows[DRAWS][FLOW];

/* Keys below HEAVY weigh far more than the rest, and the lower the more. */
static void make_stream(void) {
    uint64_t state = 1;
    for (int i = 0; i < DRAWS; i++) {
        keys[i] = i % 10 == 0 ? (uint64_t)(i / 10 % HEAVY) : next_random(&state) % UNIVERSE;
        weights[i] = i % 10 == 0 ? 1000 * (HEAVY - (int64_t)keys[i]) : 2;
        halves[i] = (double)weights[i] / 2;
        truth[keys[i]] += weights[i];
        memcpy(flows[i] + 5, &keys[i], 8);
    }
}

static sketch *make_for(uint32_t kind, uint32_t counter, uint32_t key_bytes) {
    uint32_t width = kind == SKETCH_INVERTIBLE ? 64 : 1001;
    release_all();
    return make(
        (sketch_config){.kind = kind, .counter = counter, .width = width, .capacity = 50, .key_bytes = key_bytes});
}

static void check_integers(const sketch_item_u64 *item, uint64_t key) {
    CHECK(item->lower <= truth[key] && truth[key] <= item->upper);
    CHECK(fabs((double)item->estimate / (double)truth[key] - 1) < 0.01);
}

static void check_halves(const sketch_item_f64 *item, uint64_t key) {
    CHECK(2 * item->lower <= (double)truth[key] && (double)truth[key] <= 2 * item->upper);
    CHECK(fabs(2 * item->estimate / (double)truth[key] - 1) < 0.01);
}

static void every_kind_counts_integer_keys(void) {
    for (uint32_t kind = 0; kind <= SKETCH_INVERTIBLE; kind++) {
        for (uint32_t counter = SKETCH_I64; counter <= SKETCH_I32; counter++) {
            sketch *s = make_for(kind, counter, 0);
            sketch_item_u64 items[HEAVY], again[HEAVY];
            sketch_report report = {.struct_size = sizeof report};
            int64_t estimates[41];
            size_t applied, found, bytes;
            CHECK_OK(sketch_update_u64(s, keys, weights, DRAWS, &applied));
            CHECK(applied == DRAWS && info_of(s).updates == DRAWS);
            CHECK_OK(sketch_estimate_u64(s, keys, 41, estimates));
            CHECK_OK(sketch_bounds_u64(s, keys + 40, 1, 0, items));
            CHECK(items[0].key == 4 && items[0].estimate == estimates[40]);
            check_integers(items, 4);
            if (names_keys(kind)) {
                void *scratch = scratch_for(s, &bytes);
                CHECK_OK(sketch_top_u64(s, HEAVY, items, &found, scratch, bytes));
                CHECK_OK(sketch_top_u64_report(s, HEAVY, again, &found, &report, scratch, bytes));
            } else {
                CHECK_OK(sketch_scan_range(s, 0, UNIVERSE, HEAVY, items, &found, NULL));
                CHECK_OK(sketch_scan_u64(s, keys, DRAWS, HEAVY, again, &found, &report));
            }
            CHECK(found == HEAVY && !report.exact && report.confidence >= 0.99 && report.known >= HEAVY);
            for (uint64_t key = 0; key < HEAVY; key++) {
                CHECK(items[key].key == key && again[key].key == key);
                check_integers(items + key, key);
            }
        }
    }
}

static void every_kind_counts_integer_keys_in_doubles(void) {
    for (uint32_t kind = 0; kind <= SKETCH_INVERTIBLE; kind++) {
        sketch *s = make_for(kind, SKETCH_F64, 0);
        sketch_item_f64 items[HEAVY];
        double estimate;
        size_t found, bytes;
        CHECK_OK(sketch_update_u64_f64(s, keys, halves, DRAWS, NULL));
        CHECK_OK(sketch_estimate_u64_f64(s, keys, 1, &estimate));
        CHECK_OK(sketch_bounds_u64_f64(s, keys, 1, 0.999, items));
        CHECK(items[0].estimate == estimate);
        if (names_keys(kind)) {
            void *scratch = scratch_for(s, &bytes);
            CHECK_OK(sketch_top_u64_f64(s, HEAVY, items, &found, NULL, scratch, bytes));
        } else {
            CHECK_OK(sketch_scan_range_f64(s, 1, UNIVERSE, 1, items, &found, NULL));
            CHECK(items[0].key == 1);
            CHECK_OK(sketch_scan_u64_f64(s, keys, DRAWS, HEAVY, items, &found, NULL));
        }
        for (uint64_t key = 0; key < HEAVY; key++) check_halves(items + key, key);
    }
}

/* The heavy keys are at positions 0, 10, 20 and so on. */
static void every_kind_counts_flows(void) {
    for (uint32_t kind = 0; kind <= SKETCH_INVERTIBLE; kind++) {
        sketch *s = make_for(kind, SKETCH_I64, FLOW);
        sketch_item_u64 items[HEAVY];
        unsigned char names[HEAVY][FLOW];
        uint32_t lengths[HEAVY];
        int64_t estimate;
        size_t found, bytes;
        CHECK_OK(sketch_update_bytes(s, flows, FLOW, NULL, weights, DRAWS, NULL));
        CHECK_OK(sketch_estimate_bytes(s, flows, FLOW, NULL, 1, &estimate));
        CHECK_OK(sketch_bounds_bytes(s, flows, FLOW, NULL, 2, 0, items));
        CHECK(items[0].estimate == estimate && items[1].key == 1);
        if (names_keys(kind)) {
            void *scratch = scratch_for(s, &bytes);
            CHECK_OK(sketch_top_bytes(s, HEAVY, items, names, lengths, &found, NULL, scratch, bytes));
        } else {
            CHECK_OK(sketch_scan_bytes(s, flows, FLOW, NULL, DRAWS, HEAVY, items, &found, NULL));
        }
        for (uint64_t key = 0; key < HEAVY; key++) {
            CHECK(memcmp(names_keys(kind) ? names[key] : flows[items[key].key], flows[10 * key], FLOW) == 0);
            CHECK(!names_keys(kind) || lengths[key] == FLOW);
            check_integers(items + key, key);
        }
    }
}

static void every_kind_counts_packed_strings_in_doubles(void) {
    static const uint32_t given[] = {3, 0, 11, 3};
    static const double amounts[] = {0.25, 1, 2.5, 0.5};
    for (uint32_t kind = 0; kind <= SKETCH_INVERTIBLE; kind++) {
        sketch *s = make_for(kind, SKETCH_F64, 16);
        sketch_item_f64 items[4];
        char names[4][16];
        uint32_t lengths[4];
        double estimates[4];
        size_t found, bytes;
        CHECK_OK(sketch_update_bytes_f64(s, "cathippopotamicat", 0, given, amounts, 4, NULL));
        CHECK_OK(sketch_estimate_bytes_f64(s, "cathippopotamicat", 0, given, 4, estimates));
        CHECK(estimates[0] == 0.75 && estimates[1] == 1 && estimates[2] == 2.5);
        if (names_keys(kind)) {
            void *scratch = scratch_for(s, &bytes);
            CHECK_OK(sketch_top_bytes_f64(s, 4, items, names, lengths, &found, NULL, scratch, bytes));
            CHECK(
                found == 3 && strcmp(names[0], "hippopotami") == 0 && lengths[1] == 0 && strcmp(names[2], "cat") == 0);
            CHECK_OK(sketch_bounds_bytes_f64(s, names, 16, lengths, 3, 0, items));
            CHECK(items[2].lower <= 0.75 && 0.75 <= items[2].upper);
        } else {
            CHECK_OK(sketch_scan_bytes_f64(s, "cathippopotamicat", 0, given, 4, 4, items, &found, NULL));
            CHECK(found == 3 && items[0].key == 2 && items[2].estimate == 0.75);
        }
    }
}

static void sketches_merge_subtract_decay_and_clear(void) {
    for (uint32_t kind = 0; kind <= SKETCH_INVERTIBLE; kind++) {
        for (uint32_t counter = SKETCH_I64; counter <= SKETCH_F64; counter++) {
            sketch *s = make_for(kind, counter, 0), *other;
            sketch_config config = {.struct_size = sizeof config};
            double estimate;
            CHECK_OK(sketch_get_config(s, &config));
            other = make(config);
            CHECK_OK(sketch_update_u64(s, keys, weights, 1, NULL));
            CHECK_OK(sketch_update_u64(other, keys, NULL, 1, NULL));
            CHECK_OK(sketch_set_skipped(other, 7));
            CHECK_OK(sketch_merge(s, other));
            CHECK(info_of(s).total_f64 == 5001 && info_of(s).skipped == 7);
            CHECK(info_of(s).upper_certain == (kind <= SKETCH_COUNT_MIN)
                && info_of(s).exact == (kind == SKETCH_FREQUENT));
            CHECK_STATUS(sketch_subtract(s, other), kind == SKETCH_FREQUENT ? SKETCH_UNSUPPORTED : SKETCH_OK);
            CHECK_OK(sketch_decay(s, 0.5));
            CHECK_OK(sketch_estimate_u64_f64(s, keys, 1, &estimate));
            CHECK(floor(estimate) == 2500);
            CHECK_OK(sketch_clear(s));
            CHECK(info_of(s).updates == 0 && info_of(s).keys_held == 0);
        }
    }
}

static void count_sketch_gives_norms_and_inner_products(void) {
    sketch *s = make_for(SKETCH_COUNT_SKETCH, SKETCH_I64, 0);
    double squares = 0, norm, product;
    for (int key = 0; key < UNIVERSE; key++) squares += (double)truth[key] * (double)truth[key];
    CHECK_OK(sketch_update_u64(s, keys, weights, DRAWS, NULL));
    CHECK_OK(sketch_norm(s, &norm));
    CHECK_OK(sketch_inner_product(s, s, &product));
    CHECK(fabs(norm / sqrt(squares) - 1) < 0.01 && fabs(product / squares - 1) < 0.01);
}

int main(void) {
    make_stream();
    RUN(every_kind_counts_integer_keys);
    RUN(every_kind_counts_integer_keys_in_doubles);
    RUN(every_kind_counts_flows);
    RUN(every_kind_counts_packed_strings_in_doubles);
    RUN(sketches_merge_subtract_decay_and_clear);
    RUN(count_sketch_gives_norms_and_inner_products);
    return finish();
}
