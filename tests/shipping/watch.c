/* Preloaded, this stands before every export. For each one called, it appends the deepest stack seen to the file
 * SKETCH_WATCH. EXPORTS is defined as WATCH(name) WATCH(name) ... It needs GCC.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { PAINTED_WORDS = 96 * 1024 / 8, MEASURED_CALLS = 2000, STACK_ARGUMENT_BYTES = 128 };
static const uint64_t paint = 0xA5C3A5C3A5C3A5C3u;
static _Thread_local int nested;

/* Called twice from one frame, it finds the same words below it: first to paint them, then to see what is left. */
__attribute__((noinline)) static size_t sweep(int painting) {
    volatile uint64_t words[PAINTED_WORDS];
    size_t clean = 0;
    __asm__("" : : "r"(words) : "memory");
    for (; clean < PAINTED_WORDS && (painting || words[clean] == paint); clean++) words[clean] = paint;
    return (PAINTED_WORDS - clean) * sizeof *words;
}

static void report(const char *name, size_t depth) {
    FILE *file = fopen(getenv("SKETCH_WATCH"), "a");
    fprintf(file, "%s %zu\n", name, depth);
    fclose(file);
}

#define WATCH(name)                                                                       \
    void name(void) {                                                                     \
        static _Thread_local void (*real)();                                              \
        static _Thread_local size_t calls, deepest;                                       \
        void *arguments = __builtin_apply_args();                                         \
        if (!real) *(void **)&real = dlsym(RTLD_NEXT, #name);                             \
        int measured = nested++ == 0 && calls++ < MEASURED_CALLS;                         \
        if (measured) sweep(1);                                                           \
        void *result = __builtin_apply(real, arguments, STACK_ARGUMENT_BYTES);            \
        size_t depth = measured ? sweep(0) + 1 : 1;                                       \
        if (depth > deepest) report(#name, deepest = depth);                              \
        nested--;                                                                         \
        __builtin_return(result);                                                         \
    }

#ifndef EXPORTS
#define EXPORTS WATCH(sketch_version)
#endif
EXPORTS
