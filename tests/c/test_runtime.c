/* Status texts and build information. */
#include <stdlib.h>
#include <string.h>

#include "check.h"

static void every_status_has_its_own_text(void) {
    const char *unknown = sketch_status_text((sketch_status)31);
    CHECK(strcmp(unknown, "unknown status") == 0);
    for (int status = SKETCH_OK; status <= SKETCH_CALLBACK_FAILED; status++) {
        const char *text = sketch_status_text((sketch_status)status);
        CHECK(strcmp(text, unknown) != 0);
        for (int other = SKETCH_OK; other < status; other++)
            CHECK(strcmp(text, sketch_status_text((sketch_status)other)) != 0);
    }
}

static void the_version_has_three_numbers(void) {
    unsigned major, minor, patch;
    char rest;
    CHECK(sscanf(sketch_version(), "%u.%u.%u%c", &major, &minor, &patch, &rest) == 3);
}

/* The runner names the path, so that a suite cannot pass on some other build than the one it reports. */
static void the_intended_build_is_loaded(void) {
    const char *expected = getenv("SKETCH_EXPECTED_PATH");
    CHECK(strstr("avx512 avx2 sse4.2 neon", sketch_vector_path()));
    CHECK(!expected || strcmp(sketch_vector_path(), expected) == 0);
}

int main(void) {
    RUN(every_status_has_its_own_text);
    RUN(the_version_has_three_numbers);
    RUN(the_intended_build_is_loaded);
    return finish();
}
