/* All that libsketch-bare has in place of the .NET runtime.
 *
 * The compiled C# calls these helpers by name, some with private calling conventions; src/Native.props pins the
 * compiler that they follow. With no heap there is no collector to tell about threads or stores, so little is left.
 * scripts/compile points every other helper at NeedsRuntime, and scripts/reach.py shows that no export gets there
 * except by throwing.
 */
#include <string.h>

void NeedsRuntime(void) { __builtin_trap(); }

/* Entering and leaving managed code, and polling for a collection, which is never pending. */
void RhpReversePInvoke(void) {}
void RhpReversePInvokeReturn(void) {}
void RhpPInvoke(void) {}
void RhpPInvokeReturn(void) {}
void RhpGcPoll(void) {}
const int RhpTrapThreads = 0;

/* Copying and clearing structs that hold spans. */
void RhBulkMoveWithWriteBarrier(void *to, const void *from, size_t bytes) { memmove(to, from, bytes); }
void *RhpGcSafeZeroMemory(void *to, size_t bytes) { return memset(to, 0, bytes); }

/* The canary beside stackalloc buffers. Being its own address, it differs between runs. */
const void *const __security_cookie = &__security_cookie;

/* Optional instructions, such as the carry-less multiply of the checksum. The detector is the runtime's own. */
int g_cpuFeatures;
int minipal_getcpufeatures(void);
__attribute__((constructor)) static void detect_features(void) { g_cpuFeatures = minipal_getcpufeatures(); }

#define ROUTINE(name, code) \
    __asm__(".pushsection .text; .p2align 4; .globl " #name "; .hidden " #name "; .type " #name ", %function\n" \
            #name ": " code "; .popsection")

#if defined(__x86_64__)
/* Touches each page from the stack pointer down to r11, so that a large frame cannot jump a guard page. */
ROUTINE(RhpStackProbe, "push %rbp; mov %rsp, %rbp; and $-4096, %rsp;"
                       "1: sub $4096, %rsp; test %eax, (%rsp); cmp %r11, %rsp; jg 1b;"
                       "leave; ret");
/* Copies one word of a struct, and advances both pointers. */
ROUTINE(RhpByRefAssignRef, "movsq; ret");
#elif defined(__aarch64__)
ROUTINE(RhpByRefAssignRefArm64, "ldr x15, [x13], #8; str x15, [x14], #8; ret");
#else
#error "The shim is written for x86-64 and ARM64."
#endif
