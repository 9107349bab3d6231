/* Sizes, arguments that must be refused, and files. */
#include <stdlib.h>

#include "sketches.h"

static void the_macros_give_the_sizes_that_the_library_does(void) {
    static const uint32_t lengths[] = {1, 4, 5, 6, 7, 8, 9, 37, 255}, counts[] = {32, 33, 1001, 32766, 65526, 65527};
    for (uint32_t counter = SKETCH_I64; counter <= SKETCH_F64; counter++) {
        for (size_t i = 0; i < LENGTH_OF(lengths) * LENGTH_OF(counts); i++) {
            uint32_t length = lengths[i % LENGTH_OF(lengths)], n = counts[i / LENGTH_OF(lengths)];
            sketch_config config = {.counter = counter, .depth = 3, .width = n, .capacity = n, .key_bytes = length};
            size_t expected[] = {SKETCH_FREQUENT_BYTES(n, length),
                                 SKETCH_TABLE_BYTES(counter, 3, n),
                                 SKETCH_TABLE_BYTES(counter, 3, n),
                                 SKETCH_TABLE_BYTES(counter, 3, n),
                                 SKETCH_TRACKED_BYTES(counter, 3, n, n, length),
                                 SKETCH_INVERTIBLE_BYTES(counter, 3, n, length)};
            for (config.kind = 0; config.kind <= SKETCH_INVERTIBLE; config.kind++)
                CHECK(size_of(config) == expected[config.kind]);
            if (n > 33) continue;
            size_t bytes;
            release_all();
            config.kind = SKETCH_TRACKED;
            scratch_for(make(config), &bytes);
            CHECK(bytes == SKETCH_TRACKED_SCRATCH_BYTES(3, n, n));
            config.kind = SKETCH_INVERTIBLE;
            scratch_for(make(config), &bytes);
            CHECK((bytes + 7) / 8 * 8 == SKETCH_INVERTIBLE_SCRATCH_BYTES(3, n, length));
        }
    }
}

static void fit_fills_only_the_zero_fields(void) {
    sketch_config config = {.struct_size = sizeof config, .kind = SKETCH_COUNT_MIN, .depth = 4, .seed = 9};
    CHECK_STATUS(sketch_fit(&config, 100), SKETCH_SHORT_BUFFER);
    CHECK(config.width == 0);
    CHECK_OK(sketch_fit(&config, 65536));
    CHECK(config.depth == 4 && config.width == 2032 && config.seed == 9 && config.struct_size == sizeof config);
    CHECK_STATUS(sketch_fit(&config, 65535), SKETCH_SHORT_BUFFER);
}

static void a_config_from_a_later_header_works_while_its_new_fields_are_zero(void) {
    struct { sketch_config known; uint64_t later; } grown = {{.struct_size = sizeof grown}, 0};
    size_t bytes;
    CHECK_OK(sketch_size(&grown.known, &bytes));
    grown.later = 1;
    CHECK_STATUS(sketch_size(&grown.known, &bytes), SKETCH_UNSUPPORTED);
    grown.known.struct_size = 0;
    CHECK_STATUS(sketch_size(&grown.known, &bytes), SKETCH_BAD_SHAPE);
}

static void bad_arguments_get_their_own_status(void) {
    static uint64_t block[SKETCH_TABLE_BYTES(SKETCH_I32, 2, 10) / 8], before[LENGTH_OF(block)], keys[3];
    static const int64_t weights[3] = {INT32_MAX, 0, 1};
    static const uint32_t too_long[1] = {9};
    sketch_config config = {sizeof config, SKETCH_COUNT_MIN, SKETCH_I32, 2, 10, 0, 0, 0, 0};
    sketch *s = NULL;
    sketch_item_u64 item;
    size_t count = 99;
    CHECK_STATUS(sketch_init(NULL, sizeof block, &config, &s), SKETCH_NULL_ARGUMENT);
    CHECK_STATUS(sketch_init(block, sizeof block, NULL, &s), SKETCH_NULL_ARGUMENT);
    CHECK_STATUS(sketch_init(block, sizeof block - 1, &config, &s), SKETCH_SHORT_BUFFER);
    CHECK_STATUS(sketch_init((char *)block + 4, sizeof block, &config, &s), SKETCH_MISALIGNED);
    CHECK_STATUS(sketch_open(block, sizeof block, &s), SKETCH_UNINITIALIZED);
    CHECK_STATUS(sketch_update_u64((sketch *)block, keys, NULL, 3, &count), SKETCH_UNINITIALIZED);
    CHECK(s == NULL && count == 0);

    CHECK_OK(sketch_init(block, sizeof block, &config, &s));
    CHECK_STATUS(sketch_update_u64(s, keys, weights, 3, &count), SKETCH_OVERFLOW);
    CHECK(count == 2);
    memcpy(before, block, sizeof block);
    CHECK_OK(sketch_update_u64(s, NULL, NULL, 0, NULL));
    CHECK_STATUS(sketch_update_u64(s, keys, NULL, 3, NULL), SKETCH_OVERFLOW);
    CHECK_STATUS(sketch_update_u64(NULL, keys, NULL, 3, NULL), SKETCH_NULL_ARGUMENT);
    CHECK_STATUS(sketch_update_u64(s, NULL, NULL, 3, NULL), SKETCH_NULL_ARGUMENT);
    CHECK_STATUS(sketch_update_u64(s, (uint64_t *)((uintptr_t)keys + 1), NULL, 1, NULL), SKETCH_MISALIGNED);
    CHECK_STATUS(sketch_update_u64(s, keys, NULL, SIZE_MAX, NULL), SKETCH_BAD_ARGUMENT);
    CHECK_STATUS(sketch_update_bytes(s, keys, 0, NULL, NULL, 1, NULL), SKETCH_BAD_ARGUMENT);
    CHECK_STATUS(sketch_update_bytes(s, keys, 8, too_long, NULL, 1, NULL), SKETCH_BAD_ARGUMENT);
    CHECK_STATUS(sketch_estimate_u64(s, keys, 3, NULL), SKETCH_NULL_ARGUMENT);
    CHECK_STATUS(sketch_top_u64(s, 1, &item, &count, NULL, 0), SKETCH_UNSUPPORTED);
    CHECK_STATUS(sketch_merge(s, s), SKETCH_OVERFLOW);
    CHECK_STATUS(sketch_merge(s, NULL), SKETCH_NULL_ARGUMENT);
    CHECK_STATUS(sketch_decay(s, 1.5), SKETCH_BAD_ARGUMENT);
    CHECK_STATUS(sketch_set_label(s, (const char *)block, SKETCH_MAX_LABEL_BYTES + 1), SKETCH_BAD_ARGUMENT);
    CHECK(memcmp(before, block, sizeof block) == 0);

    CHECK_STATUS(sketch_open(before, sizeof before - 1, &s), SKETCH_SHORT_BUFFER);
    CHECK_OK(sketch_open(before, sizeof before, &s));
    CHECK(info_of(s).total == INT32_MAX);
}

static void a_file_gives_back_its_sketch_and_its_meaning(void) {
    static const uint64_t keys[] = {4, 4, 9};
    for (uint32_t kind = 0; kind <= SKETCH_INVERTIBLE; kind++) {
        release_all();
        sketch_config config = {.struct_size = sizeof config, .kind = kind, .width = 20, .capacity = 20};
        sketch *s = make(config), *unlabelled = make(config), *loaded = NULL;
        size_t bytes = 0, length = 0;
        const char *text;
        int64_t estimate;
        CHECK_OK(sketch_set_label(s, "src bytes", 9));
        CHECK_OK(sketch_update_u64(s, keys, NULL, 3, NULL));
        CHECK_OK(sketch_save_size(s, &bytes));
        unsigned char *file = (unsigned char *)take(bytes + 1) + 1;
        CHECK_STATUS(sketch_save(s, file, bytes - 1), SKETCH_SHORT_BUFFER);
        CHECK_OK(sketch_save(s, file, bytes));

        CHECK_OK(sketch_file_length(file, SKETCH_FILE_HEADER_BYTES, &length));
        CHECK(length == bytes);
        CHECK_STATUS(sketch_file_config(file, bytes - 1, &config), SKETCH_TRUNCATED);
        CHECK_OK(sketch_file_config(file, bytes, &config));
        void *memory = take(size_of(config));
        CHECK_STATUS(sketch_load(memory, size_of(config) - 1, file, bytes, &loaded), SKETCH_SHORT_BUFFER);
        CHECK_OK(sketch_load(memory, size_of(config), file, bytes, &loaded));
        file[bytes / 2] ^= 1;
        CHECK_STATUS(sketch_load(memory, size_of(config), file, bytes, &loaded), SKETCH_CORRUPT);

        CHECK_OK(sketch_estimate_u64(loaded, keys, 1, &estimate));
        CHECK_OK(sketch_get_label(loaded, &text, &length));
        CHECK(estimate == 2 && length == 9 && memcmp(text, "src bytes", 9) == 0);
        CHECK_STATUS(sketch_merge(loaded, unlabelled), SKETCH_MISMATCH);
        CHECK_OK(sketch_find_mismatch(loaded, unlabelled, &text));
        CHECK(strcmp(text, "label") == 0);
        CHECK_OK(sketch_find_mismatch(loaded, s, &text));
        CHECK(text == NULL);
    }
}

/* The path that only tables of 32 MiB take. */
static void a_long_batch_on_a_large_table_is_counted_exactly(void) {
    enum { WIDTH = 1 << 21, COUNT = 8300 };
    static uint64_t keys[COUNT];
    static int64_t estimates[COUNT];
    sketch_config config = {.struct_size = sizeof config, .kind = SKETCH_COUNT_MIN, .depth = 2, .width = WIDTH};
    void *block = malloc(size_of(config));
    sketch *s = NULL;
    int wrong = 0;
    for (int i = 0; i < COUNT; i++) keys[i] = (uint64_t)(i % 83);
    CHECK_OK(sketch_init(block, size_of(config), &config, &s));
    CHECK_OK(sketch_update_u64(s, keys, NULL, COUNT, NULL));
    CHECK_OK(sketch_estimate_u64(s, keys, COUNT, estimates));
    for (int i = 0; i < COUNT; i++) wrong += estimates[i] != 100;
    CHECK(wrong == 0);
    free(block);
}

int main(void) {
    RUN(the_macros_give_the_sizes_that_the_library_does);
    RUN(fit_fills_only_the_zero_fields);
    RUN(a_config_from_a_later_header_works_while_its_new_fields_are_zero);
    RUN(bad_arguments_get_their_own_status);
    RUN(a_file_gives_back_its_sketch_and_its_meaning);
    RUN(a_long_batch_on_a_large_table_is_counted_exactly);
    return finish();
}
