/* Scores a list of the heaviest keys against the true counts of a stream from make_stream. */
#ifndef SCORE_H
#define SCORE_H

#include "harness.h"

/* In streams of millions, the true top 100 lie within the first few hundred ranks. */
enum { TOP = 100, RANKS_SEARCHED = 1000 };

typedef struct top_score {
    int recall;
    double error; /* the mean, relative to the count, over the true top; a key that is missed counts as 1 */
} top_score;

static inline top_score score_items(const sketch_item_u64 *items, size_t found, const int64_t *counts) {
    top_score score = {0, 0};
    for (int rank = 0; rank < RANKS_SEARCHED; rank++) {
        int heavier = 0;
        for (int other = 0; other < RANKS_SEARCHED; other++)
            heavier += counts[other] > counts[rank] || (counts[other] == counts[rank] && other < rank);
        if (heavier >= TOP) continue;
        double estimate = 0;
        for (size_t i = 0; i < found; i++) {
            if (items[i].key != scramble((uint64_t)rank)) continue;
            estimate = (double)items[i].estimate;
            score.recall++;
        }
        score.error += fabs(estimate / (double)counts[rank] - 1) / TOP;
    }
    return score;
}

static inline size_t list_top(const sketch *s, size_t k, sketch_item_u64 *items, sketch_report *report) {
    size_t bytes, found;
    MUST(sketch_top_scratch(s, k, &bytes));
    void *scratch = allocate(bytes);
    MUST(sketch_top_u64_report(s, k, items, &found, report, scratch, bytes));
    free(scratch);
    return found;
}

static inline top_score score_sketch(const sketch *s, const int64_t *counts) {
    sketch_item_u64 items[TOP];
    return score_items(items, list_top(s, TOP, items, NULL), counts);
}

#endif
