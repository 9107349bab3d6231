/* The hot paths of projection, least squares and sensing, a section each, with their errors on fixed inputs. */
#include "section.h"

enum { ROOM = 16 * MIB, VALUES = 1 << 18 };

static double inputs[VALUES];
static float narrow[VALUES], outputs[VALUES];
static void *block, *scratch;

static double squares(const float *values, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) sum += (double)values[i] * values[i];
    return sum;
}

static void project(const char *name, uint32_t method, uint32_t storage) {
    enum { COLUMNS = 2048, ROWS = 48, DIMENSIONS = 256 };
    sketch_map_config config = {.struct_size = sizeof config, .method = method, .storage = storage,
                                .input_dimensions = COLUMNS, .output_dimensions = DIMENSIONS};
    sketch_map *map;
    char label[64];
    MUST(sketch_map_init(block, ROOM, &config, &map));
    snprintf(label, sizeof label, "%s, an input", name);
    SECTION(label, ROWS * COLUMNS, sketch_map_apply_f32(map, narrow, ROWS, outputs, scratch, ROOM));
    double sum = 0;
    for (int row = 0; row < ROWS; row++)
        sum += pow(squares(outputs + row * DIMENSIONS, DIMENSIONS) / squares(narrow + row * COLUMNS, COLUMNS) - 1, 2);
    snprintf(label, sizeof label, "%s, distortion", name);
    report_error(label, sqrt(sum / ROWS));
}

enum { EQUATIONS = 8000, UNKNOWNS = 30 };

static double regress(const char *name, uint32_t method) {
    sketch_lsq_config config = {.struct_size = sizeof config, .columns = UNKNOWNS};
    sketch_lsq_result result;
    double x[UNKNOWNS], *targets = inputs + EQUATIONS * UNKNOWNS, sum = 0;
    SECTION(name, EQUATIONS * UNKNOWNS,
            sketch_least_squares_f64(&config, method, NULL, inputs, targets, EQUATIONS, x, &result, scratch, ROOM));
    for (int row = 0; row < EQUATIONS; row++) {
        double rest = targets[row];
        for (int column = 0; column < UNKNOWNS; column++) rest -= inputs[row * UNKNOWNS + column] * x[column];
        sum += rest * rest;
    }
    return sqrt(sum);
}

enum { SAMPLES = 1024, MEASUREMENTS = 256, SPIKES = 32 };

/* An error far below the solver's tolerance is rounding, and counts as the tolerance. */
static void report_recovery(const char *name, const double *x, const double *signal, double tolerance) {
    double sum = 0;
    for (int i = 0; i < SAMPLES; i++) sum += pow(x[i] - signal[i], 2);
    report_error(name, fmax(tolerance, sqrt(sum / SPIKES)));
}

static void sense(void) {
    static double signal[SAMPLES], x[SAMPLES], y[MEASUREMENTS];
    sketch_operator dense = {.struct_size = sizeof dense, .kind = SKETCH_OPERATOR_DENSE, .rows = MEASUREMENTS,
                             .columns = SAMPLES, .matrix = inputs};
    sketch_operator fast = {.struct_size = sizeof fast, .rows = MEASUREMENTS, .columns = SAMPLES,
                            .basis = SKETCH_BASIS_DCT};
    for (int i = 0; i < SPIKES; i++) signal[i * 389 % SAMPLES] = i % 3 ? 1 : -1;
    MUST(sketch_measure_f64(&dense, signal, y, scratch, ROOM));
    SECTION("IHT, a sample", SAMPLES, sketch_iht_f64(&dense, y, SPIKES, NULL, x, NULL, scratch, ROOM));
    report_recovery("IHT, error", x, signal, 1e-9);
    SECTION("L1, a sample", SAMPLES, sketch_l1_f64(&dense, y, NULL, x, NULL, scratch, ROOM));
    report_recovery("L1, error", x, signal, 1e-5);
    SECTION("DCT, a sample", SAMPLES, sketch_basis_synthesize_f64(&fast, signal, scratch, ROOM));
    SECTION("Hadamard measurement, a sample", SAMPLES, sketch_measure_f64(&fast, signal, y, scratch, ROOM));
}

int main(void) {
    report_libraries();
    uint64_t state = 1;
    block = allocate(ROOM);
    scratch = allocate(ROOM);
    for (size_t i = 0; i < VALUES; i++) narrow[i] = (float)(inputs[i] = (double)(int64_t)next_random(&state) * 0x1p-63);
    sketch_version(); /* The first call starts the runtime. */

    float *aligned = memcpy(block, narrow, sizeof narrow);
    SECTION("Hadamard 2^10, a value", 1 << 10, sketch_hadamard_f32(aligned, 1 << 10));
    SECTION("Hadamard 2^18, a value", VALUES, sketch_hadamard_f32(aligned, VALUES));
    project("fast map", SKETCH_MAP_FAST, SKETCH_MAP_STORE_NONE);
    project("sparse map", SKETCH_MAP_SPARSE, SKETCH_MAP_STORE_NONE);
    project("stored Gaussian map", SKETCH_MAP_GAUSSIAN, SKETCH_MAP_STORE_F32);
    project("generated Gaussian map", SKETCH_MAP_GAUSSIAN, SKETCH_MAP_STORE_NONE);
    double quick = regress("quick least squares, an entry", SKETCH_LSQ_QUICK);
    double precise = regress("precise least squares, an entry", SKETCH_LSQ_PRECISE);
    report_error("quick least squares, excess residual", quick / precise - 1);
    sense();
    return 0;
}
