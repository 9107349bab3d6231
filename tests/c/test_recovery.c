/* Set query, Zipfian and block-sparse recovery, and planning. */
#include <stdlib.h>
#include <string.h>

#include "check.h"

static const uint64_t KEYS[] = {17, 18, 900};
static const int64_t WEIGHTS[] = {-50, 7, 20};
static const double FRACTIONS[] = {-0.5, 0.0625, 0.25};
static uint64_t scratch[1 << 13];

static sketch_recovery_config config_of(uint32_t kind, uint32_t counter) {
    return (sketch_recovery_config){.struct_size = sizeof(sketch_recovery_config), .kind = kind, .counter = counter,
                                    .capacity = 16, .block_length = 2, .seed = 5};
}

static sketch_recovery *make(sketch_recovery_config config) {
    size_t bytes = 0, needed = 0;
    sketch_recovery *r = NULL;
    CHECK_OK(sketch_recovery_size(&config, &bytes));
    CHECK_OK(sketch_recovery_init(malloc(bytes), bytes, &config, &r));
    CHECK_OK(sketch_recovery_scratch(r, &needed));
    CHECK(needed > 0 && needed <= sizeof scratch);
    return r;
}

static void every_kind_values_a_set(void) {
    for (uint32_t kind = SKETCH_SET_QUERY; kind <= SKETCH_BLOCK_SPARSE; kind++) {
        sketch_recovery *whole = make(config_of(kind, SKETCH_I64)), *real = make(config_of(kind, SKETCH_F64));
        sketch_report report = {.struct_size = sizeof report};
        int64_t values[3];
        double reals[3];
        sketch_item_u64 items[2];
        sketch_item_f64 real_items[3];
        size_t applied = 0;
        CHECK_OK(sketch_recovery_update_u64(whole, KEYS, WEIGHTS, 3, &applied));
        CHECK_OK(sketch_recovery_update_u64_f64(real, KEYS, FRACTIONS, 3, NULL));
        CHECK_OK(sketch_recovery_estimate_u64(whole, KEYS, 3, values, scratch, sizeof scratch));
        CHECK_OK(sketch_recovery_estimate_u64_f64(real, KEYS, 3, reals, scratch, sizeof scratch));
        CHECK(applied == 3 && !memcmp(values, WEIGHTS, sizeof values) && !memcmp(reals, FRACTIONS, sizeof reals));

        CHECK_OK(sketch_recovery_bounds_u64(whole, KEYS, 2, items, &report, scratch, sizeof scratch));
        CHECK(items[1].key == 18 && items[1].lower <= 7 && items[1].upper >= 7);
        CHECK(!report.exact && report.unexplained == 20);
        CHECK_OK(sketch_recovery_bounds_u64_f64(real, KEYS, 3, real_items, &report, scratch, sizeof scratch));
        CHECK(report.exact && real_items[2].estimate == 0.25);
        free(whole);
        free(real);
    }
}

static void recovery_finds_keys_and_blocks(void) {
    sketch_recovery *zipfian = make(config_of(SKETCH_ZIPFIAN, SKETCH_I64));
    sketch_recovery *blocks = make(config_of(SKETCH_BLOCK_SPARSE, SKETCH_F64));
    sketch_report report = {.struct_size = sizeof report};
    sketch_item_u64 items[2];
    sketch_item_f64 reals[4];
    size_t found = 0;
    CHECK_OK(sketch_recovery_update_u64(zipfian, KEYS, WEIGHTS, 3, NULL));
    CHECK_OK(sketch_recovery_recover(zipfian, 0, 1000, 2, items, &found, &report, scratch, sizeof scratch));
    CHECK(found == 2 && items[0].key == 17 && items[0].estimate == -50 && items[1].key == 900);
    CHECK(report.exact && report.known == 3 && report.unlisted == 7);
    CHECK_OK(sketch_recovery_update_u64_f64(blocks, KEYS, FRACTIONS, 3, NULL));
    CHECK_OK(sketch_recovery_recover_f64(blocks, 0, 1000, 4, reals, &found, NULL, scratch, sizeof scratch));
    CHECK(found == 4 && reals[0].key == 16 && reals[1].estimate == -0.5 && reals[2].key == 900);
    free(zipfian);
    free(blocks);
}

static void sketches_merge_save_and_load(void) {
    sketch_recovery_config config = config_of(SKETCH_BLOCK_SPARSE, SKETCH_I64), read = {.struct_size = sizeof read};
    sketch_recovery *first = make(config), *second = make(config), *loaded = NULL;
    size_t file_bytes = 0, bytes = 0, length = 0;
    const char *label = NULL;
    int64_t values[3];
    CHECK_OK(sketch_recovery_update_u64(first, KEYS, NULL, 3, NULL));
    CHECK_OK(sketch_recovery_set_label(first, "bytes", 5));
    CHECK_STATUS(sketch_recovery_merge(second, first), SKETCH_MISMATCH);
    CHECK_OK(sketch_recovery_save_size(first, &file_bytes));
    unsigned char *file = malloc(file_bytes);
    CHECK_STATUS(sketch_recovery_save(first, file, file_bytes - 1), SKETCH_SHORT_BUFFER);
    CHECK_OK(sketch_recovery_save(first, file, file_bytes));
    CHECK_STATUS(sketch_recovery_file_config(file, file_bytes - 1, &read), SKETCH_TRUNCATED);
    CHECK_OK(sketch_recovery_file_config(file, file_bytes, &read));
    CHECK_OK(sketch_recovery_get_config(first, &config));
    CHECK(!memcmp(&read, &config, sizeof read) && read.cells == 84 * 16 && read.depth == 31);
    CHECK_OK(sketch_recovery_size(&read, &bytes));
    CHECK_OK(sketch_recovery_load(second, bytes, file, file_bytes, &loaded));
    CHECK_OK(sketch_recovery_get_label(loaded, &label, &length));
    CHECK(length == 5 && !memcmp(label, "bytes", 5));

    CHECK_OK(sketch_recovery_merge(loaded, first));
    CHECK_OK(sketch_recovery_clear(first));
    CHECK_OK(sketch_recovery_subtract(first, loaded));
    memcpy(second, first, bytes);
    CHECK_OK(sketch_recovery_open(second, bytes, &loaded));
    CHECK_OK(sketch_recovery_estimate_u64(loaded, KEYS, 3, values, scratch, sizeof scratch));
    CHECK(values[0] == -2 && values[1] == -2 && values[2] == -2);
    free(file);
    free(first);
    free(second);
}

static void failures_have_a_status(void) {
    sketch_recovery_config config = {.struct_size = sizeof config, .capacity = 3, .cells = 7};
    sketch_recovery *r = make(config), *out = NULL;
    const int64_t huge[] = {1, INT64_MIN, 1};
    int64_t values[3];
    size_t applied = 9;
    CHECK_STATUS(sketch_recovery_estimate_u64(r, KEYS, 3, values, scratch, sizeof scratch), SKETCH_ABORTED);
    CHECK_STATUS(sketch_recovery_estimate_u64(r, KEYS, 3, values, scratch, 8), SKETCH_SHORT_BUFFER);
    CHECK_STATUS(sketch_recovery_estimate_u64(r, KEYS, 3, values, NULL, sizeof scratch), SKETCH_NULL_ARGUMENT);
    CHECK_STATUS(sketch_recovery_estimate_u64(r, KEYS, SIZE_MAX, values, scratch, 8), SKETCH_BAD_ARGUMENT);
    CHECK_STATUS(sketch_recovery_update_u64(r, KEYS, huge, 3, &applied), SKETCH_OVERFLOW);
    CHECK(applied == 1);
    CHECK_STATUS(sketch_recovery_update_u64_f64(r, KEYS, FRACTIONS, 3, &applied), SKETCH_UNSUPPORTED);
    CHECK(applied == 0);
    CHECK_STATUS(sketch_recovery_update_u64(NULL, KEYS, NULL, 3, NULL), SKETCH_NULL_ARGUMENT);
    CHECK_STATUS(sketch_recovery_init((char *)scratch + 4, 4096, &config, &out), SKETCH_MISALIGNED);
    CHECK_STATUS(sketch_recovery_init(scratch, 512, &config, &out), SKETCH_SHORT_BUFFER);
    CHECK_STATUS(sketch_clear((sketch *)r), SKETCH_UNINITIALIZED);
    memset(scratch, 0, sizeof scratch);
    CHECK_STATUS(sketch_recovery_clear((sketch_recovery *)scratch), SKETCH_UNINITIALIZED);
    CHECK(out == NULL);
    free(r);
}

static void plans_are_ready_to_use(void) {
    static const uint32_t algorithms[] = {0, 1, 2, 3, 4, 5, 16, 17, 18, 19, 32, 48};
    sketch_goal goal = {.struct_size = sizeof goal, .sparsity = 10, .length = 5000, .epsilon = 0.5};
    sketch_plan plan = {.struct_size = sizeof plan};
    sketch_config config = {.struct_size = sizeof config};
    sketch_recovery_config recovery = {.struct_size = sizeof recovery};
    for (size_t i = 0; i < sizeof algorithms / sizeof *algorithms; i++) {
        goal.algorithm = algorithms[i];
        CHECK_OK(sketch_plan_for(&goal, &plan, &config, &recovery));
        size_t bytes = 8 * plan.measurements;
        if (goal.algorithm <= SKETCH_PLAN_INVERTIBLE) CHECK_OK(sketch_size(&config, &bytes));
        else if (goal.algorithm <= SKETCH_PLAN_BLOCK_SPARSE) CHECK_OK(sketch_recovery_size(&recovery, &bytes));
        CHECK(bytes == plan.bytes && plan.delta == 0.01 && plan.lower_bound < (double)plan.measurements);
    }

    goal.algorithm = SKETCH_PLAN_FREQUENT;
    CHECK_OK(sketch_plan_for(&goal, &plan, NULL, NULL));
    CHECK(plan.basis == SKETCH_CERTAIN && plan.measurements == 60 && plan.theorem_measurements == 30);
    goal.budget = 65536;
    CHECK_STATUS(sketch_plan_for(&goal, &plan, NULL, NULL), SKETCH_BAD_ARGUMENT);
    goal.epsilon = 0;
    CHECK_OK(sketch_plan_for(&goal, &plan, NULL, NULL));
    CHECK(plan.bytes <= 65536 && plan.bytes > 64000 && plan.epsilon < 0.5);
    goal.budget = 100;
    CHECK_STATUS(sketch_plan_for(&goal, &plan, NULL, NULL), SKETCH_SHORT_BUFFER);
    CHECK_STATUS(sketch_plan_for(&goal, NULL, NULL, NULL), SKETCH_NULL_ARGUMENT);
}

int main(void) {
    RUN(every_kind_values_a_set);
    RUN(recovery_finds_keys_and_blocks);
    RUN(sketches_merge_save_and_load);
    RUN(failures_have_a_status);
    RUN(plans_are_ready_to_use);
    return finish();
}
