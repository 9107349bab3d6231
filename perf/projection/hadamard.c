/* The Hadamard transform beside the textbook loop. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "sketch.h"

enum { LONGEST = 1 << 20, TRIALS = 15, VALUES_A_TRIAL = 1 << 23, LINE_BYTES = 64, MALLOC_OFFSET = 4 };
static const double TARGET = 4.5;

typedef sketch_status transform(float *values, size_t count);

__attribute__((noinline)) static sketch_status textbook(float *values, size_t count) {
    for (size_t half = 1; half < count; half *= 2) {
        for (size_t start = 0; start < count; start += 2 * half) {
            for (size_t i = start; i < start + half; i++) {
                float a = values[i], b = values[i + half];
                values[i] = a + b;
                values[i + half] = a - b;
            }
        }
    }
    return SKETCH_OK;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec * 1e6 + (double)time.tv_nsec / 1e3;
}

/* Microseconds a call. Zeros stay finite however often they are transformed, and sums take no longer for others. */
static double timed(transform *run, float *values, size_t count) {
    size_t calls = VALUES_A_TRIAL / count;
    memset(values, 0, count * sizeof *values);
    double start = now();
    for (size_t call = 0; call < calls; call++) run(values, count);
    return (now() - start) / (double)calls;
}

static int agree(float *ours, float *theirs, size_t count) {
    for (size_t i = 0; i < count; i++) ours[i] = theirs[i] = (float)rand() / (float)RAND_MAX;
    textbook(theirs, count);
    return sketch_hadamard_f32(ours, count) == SKETCH_OK && memcmp(ours, theirs, count * sizeof *ours) == 0;
}

int main(void) {
    float *room = aligned_alloc(LINE_BYTES, LONGEST * sizeof *room + LINE_BYTES);
    float *reference = malloc(LONGEST * sizeof *reference);
    if (!room || !reference) return 1;
    printf("Hadamard, float32, %s build\n", sketch_vector_path());
    for (int offset = 0; offset <= MALLOC_OFFSET; offset += MALLOC_OFFSET) {
        static const int powers[] = {10, 16, 20};
        for (size_t p = 0; p < sizeof powers / sizeof *powers; p++) {
            size_t count = (size_t)1 << powers[p];
            if (!agree(room + offset, reference, count)) return puts("the transforms disagree"), 1;
            double ours = 1e30, theirs = 1e30;
            for (int trial = 0; trial < TRIALS; trial++) {
                double a = timed(sketch_hadamard_f32, room + offset, count), b = timed(textbook, room + offset, count);
                ours = a < ours ? a : ours;
                theirs = b < theirs ? b : theirs;
            }
            printf("  2^%d, %s-byte aligned %9.3f us  textbook %9.3f us  %5.1fx  target %.1fx%s\n", powers[p],
                   offset ? "16" : "64", ours, theirs, theirs / ours, TARGET, theirs / ours < TARGET ? "  MISSED" : "");
        }
    }
    free(room);
    free(reference);
    return 0;
}
