/* What the library costs its host: prints one line of figures for the flavour that it is linked with. */
#define _GNU_SOURCE
#include <time.h>

#include "../../tests/shipping/host.h"

static workspace work;

static double nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

int main(void) {
    enum { CALLS = 1000000 };
    nanoseconds();
    double before = nanoseconds();
    sketch_version();
    double first = nanoseconds();
    for (int i = 0; i < CALLS; i++) sketch_version();
    double after = nanoseconds();
    job_in(&work);
    printf("%.0f %.1f %ld %ld %ld\n", (first - before) / 1e3, (after - first) / CALLS, process_status("Threads"),
           process_status("VmPeak"), process_status("VmHWM"));
    return 0;
}
