/* Solves a batch on two threads, and prints how many the process had at most, and how many OpenMP
 * would give this one before and after. */
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <vrsolve.h>

int omp_get_max_threads(void);

enum { COUNT = 8, ROWS = 600, COLUMNS = 300 }; /* large enough for the BLAS to want threads */

static int count_threads(const vr_progress *progress, void *most) {
    (void)progress;
    int count = 0;
    DIR *tasks = opendir("/proc/self/task");
    for (const struct dirent *task; tasks && (task = readdir(tasks));)
        count += *task->d_name != '.';
    if (tasks) closedir(tasks);
    if (count > *(int *)most) *(int *)most = count;
    return 0;
}

int main(void) {
    static double E[COUNT * ROWS * COLUMNS], f[ROWS] = {1}, x[COUNT * COLUMNS];
    for (int k = 0; k < COUNT * ROWS * COLUMNS; k++) E[k] = drand48();
    vr_outcome outcomes[COUNT];
    int most = 0;
    const int before = omp_get_max_threads();
    const vr_data data = {.E = vr_row_major(ROWS, COLUMNS, E), .f = f};
    const vr_batch batch = {
        .count = COUNT, .E_step = (int64_t)ROWS * COLUMNS, .x = x, .outcomes = outcomes};
    const vr_options options = {.threads = 2, .progress = count_threads, .context = &most};
    if (vr_solve_batch(&data, &batch, &options, NULL) || outcomes->status != VR_OPTIMAL) return 1;
    printf("%d %d %d\n", most, before, omp_get_max_threads());
}
