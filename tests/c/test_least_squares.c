/* Least squares in memory, in shards and in passes, on a problem whose optimum is known. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"

enum { COLUMNS = 11, HALF = 600, ROWS = 2 * HALF };

static const sketch_lsq_config CONFIG = {sizeof CONFIG, COLUMNS, 0, 7, 42};
static float narrow[ROWS * COLUMNS], narrow_targets[ROWS];
static double matrix[ROWS * COLUMNS], targets[ROWS], x[COLUMNS];
static sketch_lsq_result result;

/* Each row comes twice, with errors of +1 and -1, so coefficient j is j and the residual is the root of ROWS. */
static void make_problem(void) {
    uint64_t state = 1;
    for (int row = 0; row < ROWS; row++) {
        targets[row] = row < HALF ? 1 : -1;
        for (int j = 0; j < COLUMNS; j++) {
            int at = row * COLUMNS + j;
            narrow[at] = row < HALF ? (float)(next_random(&state) % 201) - 100 : narrow[at - HALF * COLUMNS];
            matrix[at] = narrow[at];
            targets[row] += j * matrix[at];
        }
        narrow_targets[row] = (float)targets[row];
    }
}

static void check_solution(uint32_t method) {
    double squares = 0, error = 0;
    for (int row = 0; row < ROWS; row++) {
        double gap = targets[row];
        for (int j = 0; j < COLUMNS; j++) gap -= matrix[row * COLUMNS + j] * x[j];
        squares += gap * gap;
    }
    for (int j = 0; j < COLUMNS; j++) error = fmax(error, fabs(x[j] - j));
    CHECK(result.rows == ROWS && result.rank == COLUMNS && result.condition < 3);
    if (method == SKETCH_LSQ_QUICK)
        CHECK(result.passes == 1 && sqrt(squares / ROWS) < 1.02 && fabs(result.residual / sqrt(squares) - 1) < 0.1);
    else
        CHECK(error < 1e-13 && fabs(result.residual / sqrt(ROWS) - 1) < 1e-12 && result.fit_error < 1e-9);
    memset(x, 0, sizeof x);
}

static sketch_lsq *make_sketch(void) {
    sketch_lsq *lsq = NULL;
    size_t bytes = 0;
    CHECK_OK(sketch_lsq_size(&CONFIG, &bytes));
    CHECK_OK(sketch_lsq_init(malloc(bytes), bytes, &CONFIG, &lsq));
    return lsq;
}

static void solves_in_memory(void) {
    sketch_lsq_options few = {sizeof few, 2, 0, 0};
    size_t bytes = 0;
    CHECK_OK(sketch_least_squares_scratch(&CONFIG, &bytes));
    void *scratch = memset(malloc(bytes), 0xFF, bytes);
    for (uint32_t method = SKETCH_LSQ_PRECISE; method <= SKETCH_LSQ_QUICK; method++) {
        CHECK_OK(sketch_least_squares_f64(&CONFIG, method, NULL, matrix, targets, ROWS, x, &result, scratch, bytes));
        check_solution(method);
        CHECK_OK(sketch_least_squares_f32(&CONFIG, method, NULL, narrow, narrow_targets, ROWS, x, &result, scratch,
                                          bytes));
        check_solution(method);
    }
#define SOLVE(method, options, rows, size) \
    sketch_least_squares_f64(&CONFIG, method, options, rows, targets, ROWS, x, &result, scratch, size)
    CHECK_STATUS(SOLVE(SKETCH_LSQ_PRECISE, &few, matrix, bytes), SKETCH_ITERATION_LIMIT);
    CHECK_STATUS(SOLVE(SKETCH_LSQ_PRECISE, NULL, matrix, bytes - 1), SKETCH_SHORT_BUFFER);
    CHECK_STATUS(SOLVE(SKETCH_LSQ_PRECISE, NULL, NULL, bytes), SKETCH_NULL_ARGUMENT);
    CHECK_STATUS(SOLVE(2, NULL, matrix, bytes), SKETCH_BAD_ARGUMENT);
    few.rank_tolerance = NAN;
    CHECK_STATUS(SOLVE(SKETCH_LSQ_QUICK, &few, matrix, bytes), SKETCH_BAD_ARGUMENT);
    free(scratch);
}

static void shards_travel_and_merge(void) {
    sketch_lsq *here = make_sketch(), *there = make_sketch(), *arrived = NULL;
    sketch_lsq_config config = {sizeof config, 0, 0, 0, 0};
    size_t added = 0, file_bytes = 0, bytes = 0;
    CHECK_OK(sketch_lsq_add_f64(here, matrix, targets, HALF, NULL));
    CHECK_OK(sketch_lsq_add_f32(there, narrow + HALF * COLUMNS, narrow_targets + HALF, HALF, &added));
    CHECK(added == HALF);
    CHECK_OK(sketch_lsq_save_size(there, &file_bytes));
    unsigned char *file = malloc(file_bytes);
    CHECK_STATUS(sketch_lsq_save(there, file, file_bytes - 1), SKETCH_SHORT_BUFFER);
    CHECK_OK(sketch_lsq_save(there, file, file_bytes));

    CHECK_OK(sketch_lsq_file_config(file, file_bytes, &config));
    CHECK(config.columns == COLUMNS && config.sketch_rows == 32 * COLUMNS + 1024 && config.label == 42);
    CHECK_OK(sketch_lsq_size(&config, &bytes));
    CHECK_STATUS(sketch_lsq_load(there, bytes, file, file_bytes - 1, &arrived), SKETCH_TRUNCATED);
    CHECK_OK(sketch_lsq_load(malloc(bytes), bytes, file, file_bytes, &arrived));
    file[100] ^= 1;
    CHECK_STATUS(sketch_lsq_file_config(file, file_bytes, &config), SKETCH_CORRUPT);
    CHECK_OK(sketch_lsq_merge(here, arrived));
    CHECK_STATUS(sketch_lsq_merge(here, (sketch_lsq *)matrix), SKETCH_UNINITIALIZED);

    CHECK_OK(sketch_lsq_solve_scratch(here, &bytes));
    void *scratch = memset(malloc(bytes), 0xFF, bytes);
    CHECK_OK(sketch_lsq_solve(here, NULL, x, &result, scratch, bytes));
    check_solution(SKETCH_LSQ_QUICK);
    CHECK_STATUS(sketch_lsq_add_f64(here, matrix, (const double[]){1, 2, NAN}, 3, &added), SKETCH_NOT_FINITE);
    uint64_t rows = 0;
    sketch_lsq_config kept = {sizeof kept, 0, 0, 0, 0};
    CHECK_OK(sketch_lsq_rows(here, &rows));
    CHECK_OK(sketch_lsq_get_config(here, &kept));
    CHECK(added == 2 && rows == ROWS + 2 && memcmp(&kept, &config, sizeof kept) == 0);
    free(scratch), free(file), free(here), free(there), free(arrived);
}

static void refines_in_passes(void) {
    sketch_lsq *lsq = make_sketch();
    sketch_lsq_refiner *refiner = NULL;
    size_t bytes = 0;
    uint32_t done = 0;
    CHECK_OK(sketch_lsq_add_f64(lsq, matrix, targets, ROWS, NULL));
    CHECK_OK(sketch_lsq_refiner_size(lsq, &bytes));
    CHECK_OK(sketch_lsq_refiner_init(malloc(bytes), bytes, lsq, NULL, &refiner));
    free(lsq);
    CHECK_STATUS(sketch_lsq_refiner_end_pass(refiner, &done), SKETCH_MISMATCH);
    for (int pass = 0; pass < 30 && !done; pass++) {
        CHECK_OK(sketch_lsq_refiner_add_f64(refiner, matrix + HALF * COLUMNS, targets + HALF, HALF));
        CHECK_OK(sketch_lsq_refiner_add_f32(refiner, narrow, narrow_targets, HALF));
        CHECK_OK(sketch_lsq_refiner_end_pass(refiner, &done));
    }
    CHECK_OK(sketch_lsq_refiner_solution(refiner, x, &result));
    check_solution(SKETCH_LSQ_PRECISE);
    free(refiner);
}

int main(void) {
    make_problem();
    RUN(solves_in_memory);
    RUN(shards_travel_and_merge);
    RUN(refines_in_passes);
    return finish();
}
