/* The library among a host's threads, children and memory. */
#define _GNU_SOURCE
#include <malloc.h>
#include <stdatomic.h>
#include <sys/mman.h>

#include "host.h"

static workspace work;
static pthread_barrier_t barrier;
static atomic_int stop;

static void *job_at_the_barrier(void *unused) {
    pthread_barrier_wait(&barrier);
    return job(unused);
}

static void raced_first_call(void) {
    enum { THREADS = 32 };
    pthread_t threads[THREADS];
    pthread_barrier_init(&barrier, NULL, THREADS);
    for (int i = 0; i < THREADS; i++) threads[i] = spawn(job_at_the_barrier, NULL);
    for (int i = 0; i < THREADS; i++) join(threads[i]);
}

static void first_call_on_a_small_stack(void) { join(spawn(job, NULL)); }

/* The child works on its one thread and on a new one, and leaves through the exit handlers. */
static void fork_a_worker(const sketch *inherited) {
    pid_t child = fork();
    if (child == 0) {
        alarm(20);
        if (inherited) check_top(inherited, 100, &work);
        job(NULL);
        join(spawn(job, NULL));
        exit(0);
    }
    reap(child);
}

static void fork_before_the_first_call(void) {
    fork_a_worker(NULL);
    job(NULL);
}

static void fork_after_the_first_call(void) {
    sketch *s = start(work.block, SKETCH_FREQUENT);
    feed(s, 100);
    fork_a_worker(s);
    check_top(s, 100, &work);
}

static void *work_until_stopped(void *unused) {
    job(NULL);
    pthread_barrier_wait(&barrier);
    while (!stop) job(NULL);
    return unused;
}

static void fork_while_another_thread_calls(void) {
    pthread_barrier_init(&barrier, NULL, 2);
    pthread_t worker = spawn(work_until_stopped, NULL);
    pthread_barrier_wait(&barrier);
    for (int i = 0; i < 20; i++) fork_a_worker(NULL);
    stop = 1;
    join(worker);
}

static void *map(int protection, int file) {
    void *block = mmap(NULL, BLOCK_BYTES, protection, file < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED, file, 0);
    REQUIRE(block != MAP_FAILED);
    return block;
}

static void queries_on_a_read_only_mapping(void) {
    for (uint32_t kind = SKETCH_FREQUENT; kind <= SKETCH_INVERTIBLE; kind++) {
        const uint64_t key = HEAVIEST;
        int64_t estimate;
        sketch_item_u64 item;
        size_t found;
        void *block = map(PROT_READ | PROT_WRITE, -1);
        sketch *s = start(block, kind), *sum = start(work.block, kind);
        feed(s, 100);
        REQUIRE(mprotect(block, BLOCK_BYTES, PROT_READ) == 0);

        REQUIRE_OK(sketch_open(block, BLOCK_BYTES, &s));
        REQUIRE_OK(sketch_estimate_u64(s, &key, 1, &estimate));
        REQUIRE_OK(sketch_bounds_u64(s, &key, 1, 0, &item));
        REQUIRE(item.estimate == estimate && item.lower <= 100 * BURST / 2 && 100 * BURST / 2 <= item.upper);
        if (kind == SKETCH_FREQUENT || kind >= SKETCH_TRACKED) {
            check_top(s, 100, &work);
        } else {
            REQUIRE_OK(sketch_scan_range(s, HEAVIEST - 500, 1000, 1, &item, &found, NULL));
            REQUIRE(found == 1 && item.key == HEAVIEST);
        }
        REQUIRE_OK(sketch_merge(sum, s));
        REQUIRE_OK(sketch_save(s, work.scratch, sizeof work.scratch));
    }
}

/* The child writes through one address, and the parent reads through another. */
static void block_shared_by_two_processes(void) {
    sketch *s;
    int file = memfd_create("sketch", 0);
    REQUIRE(file >= 0 && ftruncate(file, BLOCK_BYTES) == 0);
    void *view = map(PROT_READ, file);
    pid_t child = fork();
    if (child == 0) {
        feed(start(map(PROT_READ | PROT_WRITE, file), SKETCH_FREQUENT), 300);
        exit(0);
    }
    reap(child);
    REQUIRE_OK(sketch_open(view, BLOCK_BYTES, &s));
    check_top(s, 300, &work);
}

static void *job_in_place(void *unused) {
    job_in(&work);
    return unused;
}

static void work_on_passing_threads(int count) {
    for (int i = 0; i < count; i++) join(spawn(job_in_place, NULL));
}

/* 100 million updates, on threads that come and go. A leak of one small chunk a thread would show. */
static void long_run(void) {
    work_on_passing_threads(20);
    process_status("RssAnon");
    long resident = process_status("RssAnon"), mapped = process_status("VmSize");
    size_t allocated = mallinfo2().uordblks;
    work_on_passing_threads(2000);
    REQUIRE(mallinfo2().uordblks <= allocated + 4096);
    REQUIRE(process_status("RssAnon") <= resident + 64);
    REQUIRE(process_status("VmSize") == mapped);
}

static void footprint(void) {
    size_t allocated = mallinfo2().uordblks;
    job_in(&work);
    printf("malloc_bytes %zu\n", mallinfo2().uordblks - allocated);
    printf("threads %ld\naddress_kib %ld\n", process_status("Threads"), process_status("VmPeak"));
}

int main(int argc, char **argv) {
    const scenario scenarios[] = {
        SCENARIO(raced_first_call),
        SCENARIO(first_call_on_a_small_stack),
        SCENARIO(fork_before_the_first_call),
        SCENARIO(fork_after_the_first_call),
        SCENARIO(fork_while_another_thread_calls),
        SCENARIO(queries_on_a_read_only_mapping),
        SCENARIO(block_shared_by_two_processes),
        SCENARIO(long_run),
        SCENARIO(footprint),
        {NULL, NULL},
    };
    return play(scenarios, argc, argv);
}
