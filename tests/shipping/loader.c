/* loader PLUGIN SONAME: opens and closes a plug-in, and says whether the library went away with it. */
#define _GNU_SOURCE
#include <dlfcn.h>

#include "host.h"

static pthread_barrier_t barrier;
static void *(*plugin_job)(void *);

/* Whatever the library has set to run at a thread's exit must still be there then. */
static void *outlive_the_plugin(void *unused) {
    plugin_job(NULL);
    pthread_barrier_wait(&barrier);
    pthread_barrier_wait(&barrier);
    return unused;
}

int main(int argc, char **argv) {
    long mapped = 0;
    REQUIRE(argc == 3);
    alarm(60);
    pthread_barrier_init(&barrier, NULL, 2);
    for (int round = 0; round < 50; round++) {
        void *plugin = dlopen(argv[1], RTLD_NOW);
        REQUIRE(plugin);
        *(void **)&plugin_job = dlsym(plugin, "plugin_job");
        plugin_job(NULL);
        pthread_t thread = spawn(outlive_the_plugin, NULL);
        pthread_barrier_wait(&barrier);
        REQUIRE(dlclose(plugin) == 0);
        pthread_barrier_wait(&barrier);
        join(thread);
        if (round == 5) mapped = process_status("VmSize");
    }
    REQUIRE(process_status("VmSize") <= mapped + 1024);
    puts(dlopen(argv[2], RTLD_NOW | RTLD_NOLOAD) ? "loaded" : "unloaded");
    return 0;
}
