/* What the guest tests ask of their own process. */
#ifndef HOST_H
#define HOST_H

#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include "job.h"

typedef struct scenario {
    const char *name;
    void (*run)(void);
} scenario;

#define SCENARIO(name) {#name, name}

/* Each scenario needs a process that has not called the library yet, so a run takes one, by name. */
static inline int play(const scenario *scenarios, int argc, char **argv) {
    REQUIRE(argc == 2);
    alarm(60); /* A deadlock fails. */
    while (scenarios->name && strcmp(scenarios->name, argv[1]) != 0) scenarios++;
    REQUIRE(scenarios->name);
    scenarios->run();
    return 0;
}

/* A number from /proc/self/status, such as "VmRSS" in KiB. */
static inline long process_status(const char *field) {
    char line[256];
    long value = -1;
    FILE *file = fopen("/proc/self/status", "r");
    REQUIRE(file);
    while (fgets(line, sizeof line, file))
        if (strncmp(line, field, strlen(field)) == 0) value = atol(line + strlen(field) + 1);
    fclose(file);
    REQUIRE(value >= 0);
    return value;
}

static inline pthread_t spawn(void *(*routine)(void *), void *argument) {
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    REQUIRE(pthread_attr_setstacksize(&attributes, 128 * 1024) == 0);
    REQUIRE(pthread_create(&thread, &attributes, routine, argument) == 0);
    pthread_attr_destroy(&attributes);
    return thread;
}

static inline void join(pthread_t thread) { REQUIRE(pthread_join(thread, NULL) == 0); }

static inline void reap(pid_t child) {
    int status;
    REQUIRE(child > 0 && waitpid(child, &status, 0) == child);
    REQUIRE(WIFEXITED(status) && WEXITSTATUS(status) == 0);
}

#endif
