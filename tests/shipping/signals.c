/* The library and a host's own use of signals. */
#define _GNU_SOURCE
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/time.h>

#include "host.h"

static workspace work;
static volatile sig_atomic_t caught[NSIG];
static sigjmp_buf recovery;

static void note(int number, siginfo_t *info, void *context) {
    (void)info, (void)context;
    caught[number]++;
}

static void recover(int number, siginfo_t *info, void *context) {
    note(number, info, context);
    siglongjmp(recovery, 1);
}

static int handle(int number, void (*handler)(int, siginfo_t *, void *)) {
    struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART};
    return sigaction(number, &action, NULL) == 0;
}

static void list_replaced_handlers(void) {
    int ours[NSIG] = {0};
    for (int number = 1; number < NSIG; number++) ours[number] = handle(number, note);
    job_in(&work);
    for (int number = 1; number < NSIG; number++) {
        struct sigaction now;
        if (ours[number] && sigaction(number, NULL, &now) == 0 && now.sa_sigaction != note) printf("%d\n", number);
    }
}

static void deliver_to_handlers(int call_first) {
    const int numbers[] = {SIGHUP, SIGINT, SIGTERM, SIGPIPE, SIGUSR1, SIGCHLD, SIGFPE, SIGRTMIN};
    const size_t count = sizeof numbers / sizeof *numbers;
    volatile char *forbidden = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (call_first) job_in(&work);
    for (size_t i = 0; i < count; i++) handle(numbers[i], note);
    handle(SIGSEGV, recover);
    job_in(&work);

    for (size_t i = 0; i < count; i++) {
        raise(numbers[i]);
        REQUIRE(caught[numbers[i]] == 1);
    }
    if (!sigsetjmp(recovery, 1)) *forbidden = 1;
    REQUIRE(caught[SIGSEGV] == 1);
    job_in(&work);
}

static void handlers_set_before_the_first_call(void) { deliver_to_handlers(0); }

static void handlers_set_after_the_first_call(void) { deliver_to_handlers(1); }

static void *overflow_the_stack(void *unused) {
    static char spare[256 * 1024];
    stack_t alternate = {.ss_sp = spare, .ss_size = sizeof spare};
    REQUIRE(sigaltstack(&alternate, NULL) == 0);
    job_in(&work);
    if (!sigsetjmp(recovery, 1))
        for (;;) *(volatile char *)alloca(256) = 1;
    return unused;
}

static void crash_handler_on_its_own_stack(void) {
    handle(SIGSEGV, recover);
    join(spawn(overflow_the_stack, NULL));
    REQUIRE(caught[SIGSEGV] == 1);
}

static void timer_interrupts_calls(void) {
    struct itimerval often = {{0, 500}, {0, 500}};
    handle(SIGPROF, note);
    REQUIRE(setitimer(ITIMER_PROF, &often, NULL) == 0);
    while (caught[SIGPROF] < 50) job_in(&work);
}

/* Any other thread that left these unblocked would take them, and the default action ends the process. */
static void signals_awaited_after_the_first_call(void) {
    sigset_t set;
    int number;
    job_in(&work);
    sigemptyset(&set);
    sigaddset(&set, SIGTERM);
    sigaddset(&set, SIGRTMIN);
    pthread_sigmask(SIG_BLOCK, &set, NULL);
    REQUIRE(kill(getpid(), SIGTERM) == 0 && kill(getpid(), SIGRTMIN) == 0);
    join(spawn(job, NULL));
    REQUIRE(sigwait(&set, &number) == 0 && number == SIGTERM);
    REQUIRE(sigwait(&set, &number) == 0 && number == SIGRTMIN);
}

int main(int argc, char **argv) {
    const scenario scenarios[] = {
        SCENARIO(list_replaced_handlers),
        SCENARIO(handlers_set_before_the_first_call),
        SCENARIO(handlers_set_after_the_first_call),
        SCENARIO(crash_handler_on_its_own_stack),
        SCENARIO(timer_interrupts_calls),
        SCENARIO(signals_awaited_after_the_first_call),
        {NULL, NULL},
    };
    return play(scenarios, argc, argv);
}
