/* accuracy [SEEDS]: the heaviest keys and the changed keys against exact counts. Every line is "name: value". */
#include "score.h"

enum { DRAWS = 10000000, CHANGED = 50, SURVIVORS = 200 };

static void score_top(
    uint32_t kind, const char *name, stream_kind stream, const uint64_t *keys, const int64_t *counts) {
    sketch *s = make_sketch((sketch_config){.kind = kind}, 64 * KIB);
    MUST(sketch_update_u64(s, keys, NULL, DRAWS, NULL));
    top_score score = score_sketch(s, counts);
    printf("%s %s, top 100 in 64 KiB, recall: %d\n", name, stream_name(stream), score.recall);
    printf("%s %s, mean relative error %%: %.4f\n", name, stream_name(stream), 100 * score.error);
    free(s);
}

static sketch *invertible_of(const uint64_t *keys, const int64_t *weights, uint64_t seed) {
    sketch *s = make_sketch((sketch_config){.kind = SKETCH_INVERTIBLE, .seed = seed}, MIB);
    MUST(sketch_update_u64(s, keys, weights, UNIVERSE, NULL));
    return s;
}

typedef struct changes {
    int fewest_found, invented, exact;
    double worst_error, worst_decode_ratio;
} changes;

/* Times the decoder against as many updates as there are keys. */
static size_t decode(const sketch *s, double update_ns, sketch_item_u64 *items, size_t room, sketch_report *report,
                     changes *result) {
    double start = now_ns();
    size_t found = list_top(s, room, items, report);
    result->worst_decode_ratio = fmax(result->worst_decode_ratio, (now_ns() - start) / update_ns);
    return found;
}

static void score_changes(uint64_t seed, changes *result) {
    static uint64_t keys[UNIVERSE];
    static int64_t before[UNIVERSE], after[UNIVERSE];
    static sketch_item_u64 items[10 * SURVIVORS];
    uint64_t state = scramble(seed);
    for (int i = 0; i < UNIVERSE; i++) {
        int64_t change = (int64_t)(3000 + next_random(&state) % 3001) * (next_random(&state) % 2 ? 1 : -1);
        keys[i] = scramble(seed << 32 | (uint64_t)i);
        before[i] = (int64_t)(16000 + next_random(&state) % 10000);
        after[i] = before[i] + (i < CHANGED ? change : (int64_t)(next_random(&state) % 11) - 5);
    }
    double start = now_ns();
    sketch *old = invertible_of(keys, before, seed), *new = invertible_of(keys, after, seed);
    double update_ns = (now_ns() - start) / 2;
    MUST(sketch_subtract(new, old));

    sketch_report report = {.struct_size = sizeof report};
    size_t found = decode(new, update_ns, items, LENGTH_OF(items), &report, result);
    int close = 0;
    for (size_t i = 0; i < found; i++) {
        int rank = 0;
        while (rank < UNIVERSE && keys[rank] != items[i].key) rank++;
        result->invented += rank == UNIVERSE;
        if (rank >= CHANGED) continue;
        double error = fabs((double)items[i].estimate / (double)(after[rank] - before[rank]) - 1);
        result->worst_error = fmax(result->worst_error, error);
        close += error <= 0.1;
    }
    result->fewest_found = close < result->fewest_found ? close : result->fewest_found;

    for (int i = SURVIVORS; i < UNIVERSE; i++) after[i] = -before[i];
    MUST(sketch_update_u64(old, keys + SURVIVORS, after + SURVIVORS, UNIVERSE - SURVIVORS, NULL));
    found = decode(old, update_ns, items, LENGTH_OF(items), &report, result);
    int right = 0;
    for (size_t i = 0; i < found; i++)
        for (int rank = 0; rank < SURVIVORS; rank++)
            right += items[i].key == keys[rank] && items[i].estimate == before[rank];
    result->exact += report.exact && found == SURVIVORS && right == SURVIVORS;
    free(old);
    free(new);
}

int main(int argc, char **argv) {
    int seeds = argc > 1 ? atoi(argv[1]) : 20;
    for (stream_kind stream = ZIPF; stream <= LATE; stream += LATE - ZIPF) {
        int64_t *counts = allocate(UNIVERSE * sizeof *counts);
        uint64_t *keys = make_stream(stream, DRAWS, 1, counts);
        score_top(SKETCH_FREQUENT, "frequent", stream, keys, counts);
        score_top(SKETCH_TRACKED, "tracked", stream, keys, counts);
        free(keys);
        free(counts);
    }

    changes result = {.fewest_found = CHANGED};
    for (int seed = 1; seed <= seeds; seed++) score_changes((uint64_t)seed, &result);
    printf("invertible in 1 MiB, seeds: %d\n", seeds);
    printf("invertible, fewest of 50 changes found within 10%%: %d\n", result.fewest_found);
    printf("invertible, worst relative error %%: %.4f\n", 100 * result.worst_error);
    printf("invertible, keys invented: %d\n", result.invented);
    printf("invertible, seeds with all 200 survivors exact: %d\n", result.exact);
    printf("invertible, worst decoding time over that of 1M updates: %.2f\n", result.worst_decode_ratio);
    return 0;
}
