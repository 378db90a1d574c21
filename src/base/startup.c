/* For the command, not for the library: starts OpenBLAS on one thread where a limit on the
 * address space is too tight for more.
 *
 * OpenBLAS starts its threads as it is loaded, before main. One that finds no room for its stack
 * kills the process, and one that finds none for its buffer may try for ever. Every build obeys
 * the environment, but setting a variable would not do, as the C library takes that up later. So
 * the program starts itself again. */
#include "base/platform.h"
#include "base/threads.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if defined __GLIBC__ && defined VR_HAVE_OPENBLAS

#include <sys/auxv.h>
#include <unistd.h>

/* OpenBLAS obeys the first of these that is set, and under OpenMP only the last. */
static char *const ONE_THREAD[] = {"OPENBLAS_NUM_THREADS=1", "GOTO_NUM_THREADS=1",
                                   "OMP_NUM_THREADS=1"};
enum { VARIABLES = sizeof ONE_THREAD / sizeof *ONE_THREAD };

/* What the entry sets this variable to, or NULL if it is about another. */
static const char *value_in(const char *entry, int variable) {
    const size_t length = strlen(ONE_THREAD[variable]) - 1;
    return strncmp(entry, ONE_THREAD[variable], length) == 0 ? entry + length : NULL;
}

/* Under OpenMP, neither the affinity nor the number of cores holds it back. */
static double threads_to_come(char **environment) {
    const bool is_openmp = vr_blas_uses_openmp();
    for (int k = is_openmp ? VARIABLES - 1 : 0; k < VARIABLES; k++)
        for (char **entry = environment; *entry; entry++) {
            const char *value = value_in(*entry, k);
            const double count = value ? (double)strtol(value, NULL, 10) : 0;
            if (count > 0) return is_openmp ? count : fmin(count, vr_core_count());
        }
    return is_openmp ? (double)sysconf(_SC_NPROCESSORS_CONF) : vr_core_count();
}

/* Returns only if it fails. */
static void restart_on_one_thread(char **arguments, char **environment) {
    size_t count = 0;
    while (environment[count]) count++;
    char **changed = calloc(VARIABLES + count + 1, sizeof *changed);
    if (!changed) return;
    memcpy(changed, ONE_THREAD, sizeof ONE_THREAD);
    for (char **entry = environment, **next = changed + VARIABLES; *entry; entry++) {
        bool is_replaced = false;
        for (int k = 0; k < VARIABLES; k++) is_replaced |= value_in(*entry, k) != NULL;
        if (!is_replaced) *next++ = *entry;
    }
    execve((const char *)getauxval(AT_EXECFN), arguments, changed); // NOLINT(*-no-int-to-ptr)
    free(changed);
}

static void prepare_for_openblas(int count, char **arguments, char **environment) {
    (void)count;
    const double threads = threads_to_come(environment), room = vr_address_space_left();
    vr_error error;
    if (vr_blas_require_room_to_load(&error)) {
        dprintf(STDERR_FILENO, "vrsolve: %s\n", error.message);
        _exit(EXIT_FAILURE);
    }
    if (threads > 1 && threads * VR_ROOM_FOR_A_THREAD > room)
        restart_on_one_thread(arguments, environment);
}

/* This runs before the constructors of shared libraries. */
__attribute__((used, section(".preinit_array"))) static void (*const early)(int, char **, char **) =
    prepare_for_openblas;

#endif
