/* A prototype of the other invertible design: a Count-Sketch for each key prefix, read by a beam search. */
#ifndef PREFIX_H
#define PREFIX_H

#include <stddef.h>
#include <stdint.h>

#include "sketch.h"

/* There is one sketch, of 1 MiB. */
void prefix_reset(uint64_t seed);
void prefix_update(const uint64_t *keys, const int64_t *weights, size_t count);
size_t prefix_decode(sketch_item_u64 *items, size_t room);

#endif
