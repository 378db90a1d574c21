/* Example 3 by QSopt_ex, through its command esolver. The time is that of the whole process, of
 * which starting and reading take a few milliseconds. */
#include "../clock.h"
#include "example.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef HAVE_GMP
#include <gmp.h>

enum { NOT_INSTALLED = 127 };

/* Writes 1/(i + 1) + … + 1/(i + m), with the first term `times` over, as one fraction. */
static void write_sum(FILE *file, int m, int i, int times) {
    mpq_t sum, term;
    mpq_inits(sum, term, NULL);
    for (int j = 1; j <= m; j++) {
        mpq_set_si(term, j == 1 ? times : 1, (unsigned long)i + j);
        mpq_canonicalize(term);
        mpq_add(sum, sum, term);
    }
    gmp_fprintf(file, "%Qd", sum);
    mpq_clears(sum, term, NULL);
}

static bool write_model(const char *path, int m) {
    FILE *file = fopen(path, "w");
    if (!file) return false;
    fputs("Maximize\n z:\n", file);
    for (int j = 1; j <= m; j++) {
        fputs(" + ", file);
        write_sum(file, m, j, 2);
        fprintf(file, " x%d\n", j);
    }
    fputs("Subject To\n", file);
    for (int i = 1; i <= m; i++) {
        fprintf(file, " y%d:\n", i);
        for (int j = 1; j <= m; j++) fprintf(file, " + 1/%d x%d\n", i + j, j);
        fputs(" <= ", file);
        write_sum(file, m, i, 1);
        fputs("\n", file);
    }
    fputs("End\n", file);
    return fclose(file) == 0;
}

/* Returns esolver's wait status, or −1. The alarm outlives exec, and ends it at the limit. */
static int run_esolver(const char *model, const char *solution, double limit) {
    const pid_t child = fork();
    if (child == 0) {
        const int nowhere = open("/dev/null", O_WRONLY);
        dup2(nowhere, STDOUT_FILENO);
        dup2(nowhere, STDERR_FILENO);
        alarm((unsigned)ceil(limit));
        execlp("esolver", "esolver", "-L", "-O", solution, model, (char *)NULL);
        _exit(NOT_INSTALLED);
    }
    int status = -1;
    return child > 0 && waitpid(child, &status, 0) == child ? status : -1;
}

/* The file has the status, then the nonzero values as "x3 = 1/2" under the headings VARS:,
 * REDUCED COST:, PI: and SLACK:. */
static void read_solution(const char *path, int m, attempt *out) {
    FILE *file = fopen(path, "r");
    if (!file) return;
    char *line = NULL;
    size_t capacity = 0;
    bool variables = false, multipliers = false;
    int right = 0;
    mpq_t value;
    mpq_init(value);
    memset(out->x, 0, sizeof out->x);
    while (getline(&line, &capacity, file) > 0) {
        if (strcmp(line, "status = OPTIMAL\n") == 0) out->status = "optimal";
        if (strchr(line, ':')) {
            variables = strcmp(line, "VARS:\n") == 0;
            multipliers = strcmp(line, "PI:\n") == 0;
        }
        const long k = strtol(line + 1, NULL, 10);
        const char *equals = strchr(line, '=');
        if (k < 1 || k > m || !equals || mpq_set_str(value, equals + 1, 10) != 0) continue;
        if (variables) out->x[k - 1] = mpq_get_d(value);
        if (variables || multipliers) right += !mpq_cmp_si(value, multipliers && k == 1 ? 2 : 1, 1);
    }
    out->exact = right == 2 * m;
    mpq_clear(value);
    free(line);
    fclose(file);
}

void solve_qsopt(const example *e, double limit, attempt *out) {
    char folder[] = "/tmp/hilbert-XXXXXX", model[64], solution[64];
    if (!mkdtemp(folder)) return;
    snprintf(model, sizeof model, "%s/model.lp", folder);
    snprintf(solution, sizeof solution, "%s/model.sol", folder);
    if (write_model(model, e->m)) {
        const double start = now();
        const int status = run_esolver(model, solution, limit);
        out->seconds = now() - start;
        if (status == 0) read_solution(solution, e->m, out);
        if (WIFEXITED(status) && WEXITSTATUS(status) == NOT_INSTALLED) out->status = "missing";
        if (status > 0 && out->seconds >= limit) out->status = "time_limit";
    }
    remove(model);
    remove(solution);
    remove(folder);
}
#else
void solve_qsopt(const example *e, double limit, attempt *out) {
    (void)e;
    (void)limit;
    out->status = "missing";
}
#endif
