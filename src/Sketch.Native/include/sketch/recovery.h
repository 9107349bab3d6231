/* ---- Set query, Zipfian and block-sparse recovery ----
 *
 * Linear sketches of a stream of 64-bit keys and weights. Set query values a given set of keys so that they
 * do not disturb each other: only the keys outside the set add error. The other two kinds also find the set.
 *
 * Numbers  int64_t with SKETCH_I64 counters, and double, in the calls that end in _f64, with SKETCH_F64.
 *          The other type is SKETCH_UNSUPPORTED. A count is at most INT32_MAX.
 * Stack    Under 16 KiB up to depth 16, and 320 bytes more for each further row.
 */

typedef struct sketch_recovery sketch_recovery;

typedef enum sketch_recovery_kind {
    SKETCH_SET_QUERY = 0,   /* the caller knows the keys */
    SKETCH_ZIPFIAN = 1,     /* a Count-Sketch finds them; for weights that fall off like a power law */
    SKETCH_BLOCK_SPARSE = 2 /* Gaussian projections find heavy blocks of consecutive keys */
} sketch_recovery_kind;

/* A field that the kind does not use is ignored. sketch_plan_for fills one in for an accuracy or a budget. */
typedef struct sketch_recovery_config {
    uint32_t struct_size;
    uint32_t kind;         /* a sketch_recovery_kind */
    uint32_t counter;      /* SKETCH_I64 or SKETCH_F64 */
    uint32_t capacity;     /* required: the most keys that one query values, and so the candidates */
    uint32_t cells;        /* in a set query table, at least capacity; default 2 degree (degree - 1) capacity */
    uint32_t degree;       /* the cells that a key has in it, from 3 to 16; default 7 */
    uint32_t repetitions;  /* such tables, at most 32; a key's value is their median; default 1 */
    uint32_t depth;        /* rows of the table that finds candidates, at most 128; default 7, or 31 for blocks */
    uint32_t width;        /* cells in such a row; default 4 a candidate key, or 16 a candidate block */
    uint32_t block_length; /* required for blocks, at most capacity; a block starts at a multiple of it */
    uint64_t seed;         /* must be equal for a merge */
} sketch_recovery_config;

/* These mirror sketch_size, sketch_init, sketch_open and the rest. Block and scratch are each below 2 GiB. */
sketch_status sketch_recovery_size(const sketch_recovery_config *config, size_t *bytes);
sketch_status sketch_recovery_init(void *memory, size_t bytes, const sketch_recovery_config *config,
                                   sketch_recovery **out);
sketch_status sketch_recovery_open(const void *memory, size_t bytes, sketch_recovery **out);
sketch_status sketch_recovery_get_config(const sketch_recovery *r, sketch_recovery_config *config);
sketch_status sketch_recovery_set_label(sketch_recovery *r, const char *label, size_t length);
sketch_status sketch_recovery_get_label(const sketch_recovery *r, const char **label, size_t *length);
sketch_status sketch_recovery_clear(sketch_recovery *r);

/* Adds a weight to each key; with weights NULL, 1. The call stops at the first update that it refuses
 * (SKETCH_OVERFLOW, SKETCH_NOT_FINITE). Those before it stay applied, and applied, unless NULL, gets their
 * number. A block-sparse sketch multiplies weights by up to 2^11, so its integer weights are below 2^52. */
sketch_status sketch_recovery_update_u64(sketch_recovery *r, const uint64_t *keys, const int64_t *weights,
                                         size_t count, size_t *applied);
sketch_status sketch_recovery_update_u64_f64(sketch_recovery *r, const uint64_t *keys, const double *weights,
                                             size_t count, size_t *applied);

/* Adds or takes away another sketch's stream. Configuration and label must be equal. */
sketch_status sketch_recovery_merge(sketch_recovery *into, const sketch_recovery *other);
sketch_status sketch_recovery_subtract(sketch_recovery *from, const sketch_recovery *other);

/* The scratch for any query: 8-byte aligned, and it need not be cleared. */
sketch_status sketch_recovery_scratch(const sketch_recovery *r, size_t *bytes);

/* Set query, on any kind: the weights of up to capacity distinct keys, in time proportional to their number.
 * SKETCH_ABORTED: the keys overlap too much in every repetition. SKETCH_BAD_ARGUMENT: there are too many, or
 * one is repeated. SKETCH_OVERFLOW: counters so near their limits that a key cannot be subtracted. */
sketch_status sketch_recovery_estimate_u64(const sketch_recovery *r, const uint64_t *keys, size_t count,
                                           int64_t *estimates, void *scratch, size_t bytes);
sketch_status sketch_recovery_estimate_u64_f64(const sketch_recovery *r, const uint64_t *keys, size_t count,
                                               double *estimates, void *scratch, size_t bytes);

/* The same with bounds, for which it reads one whole table. A report may be NULL; otherwise set its
 * struct_size. It is exact if no key outside the set has weight; unexplained is their l2 norm. */
sketch_status sketch_recovery_bounds_u64(const sketch_recovery *r, const uint64_t *keys, size_t count,
                                         sketch_item_u64 *items, sketch_report *report, void *scratch,
                                         size_t bytes);
sketch_status sketch_recovery_bounds_u64_f64(const sketch_recovery *r, const uint64_t *keys, size_t count,
                                             sketch_item_f64 *items, sketch_report *report, void *scratch,
                                             size_t bytes);

/* Zipfian or block-sparse recovery among count keys from first. Lists up to k keys, or the keys of as many
 * whole blocks as fit in k, heaviest first; every block that meets the range takes part. Keys and blocks of
 * weight zero are left out. It can abort like a set query. */
sketch_status sketch_recovery_recover(const sketch_recovery *r, uint64_t first, uint64_t count, size_t k,
                                      sketch_item_u64 *items, size_t *found, sketch_report *report,
                                      void *scratch, size_t bytes);
sketch_status sketch_recovery_recover_f64(const sketch_recovery *r, uint64_t first, uint64_t count, size_t k,
                                          sketch_item_f64 *items, size_t *found, sketch_report *report,
                                          void *scratch, size_t bytes);

/* These mirror sketch_save_size, sketch_save, sketch_file_config and sketch_load. The block is less than 256
 * bytes larger than the file. */
sketch_status sketch_recovery_save_size(const sketch_recovery *r, size_t *bytes);
sketch_status sketch_recovery_save(const sketch_recovery *r, void *file, size_t bytes);
sketch_status sketch_recovery_file_config(const void *file, size_t file_bytes, sketch_recovery_config *config);
sketch_status sketch_recovery_load(void *memory, size_t bytes, const void *file, size_t file_bytes,
                                   sketch_recovery **out);
