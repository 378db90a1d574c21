#include "guess/barrier.h"

#include "base/dense.h"

enum { MOST_STEPS = 60 };
#define TO_BOUNDARY 0.99 /* the share of the way to a bound that a step may take */
#define BOLDEST 0.9999
#define LATE 1e-5      /* of the first μ: before that, a steady guess means nothing */
#define TOO_LATE 1e-13 /* and after that the steps are rounding */

/* Gondzio's values. */
#define AMBITION 0.3  /* by how much a correction aims to lengthen a step */
#define SPREAD 10.0   /* how far a product may be from μ */
#define LONG_STEP 0.9 /* which needs no correction */

void vr_barrier_lay_out(vr_barrier *b, vr_arena *arena, int count) {
    double **const vectors[] = {&b->lower.distance,
                                &b->lower.z,
                                &b->lower.dz,
                                &b->lower.target,
                                &b->upper.distance,
                                &b->upper.z,
                                &b->upper.dz,
                                &b->upper.target,
                                &b->lower.old_target,
                                &b->upper.old_target,
                                &b->weight,
                                &b->pull,
                                &b->dv};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = vr_take_doubles(arena, count);
    b->is_loose = vr_take(arena, (size_t)count, sizeof *b->is_loose);
}

void vr_barrier_start(vr_barrier *b, vr_newton newton, double v_size, double z_size) {
    b->newton = newton;
    b->count = b->bounds = b->steps = 0;
    b->v_size = v_size, b->z_size = z_size, b->mu = v_size * z_size;
}

static void add_bound(vr_barrier *b, vr_bounds side, double distance) {
    const int j = b->count;
    const bool counts = distance > 0 && distance < VR_BARRIER_REACH * b->v_size;
    side.dz[j] = 0;
    side.distance[j] = counts ? distance : 1;
    side.z[j] = counts ? b->z_size * vr_min(b->v_size / distance, 1) : 0;
    b->weight[j] += side.z[j] / side.distance[j];
    b->bounds += counts;
}

double vr_barrier_add(vr_barrier *b, double v, double lower, double upper) {
    const double room = vr_min(b->v_size, (upper - lower) / 2);
    v = vr_clamp(v, lower + room, upper - room);
    b->weight[b->count] = 0;
    add_bound(b, b->lower, v - lower);
    add_bound(b, b->upper, upper - v);
    b->is_loose[b->count++] = false;
    return v;
}

/* ---- A step ---- */

typedef struct lengths {
    double primal, dual;
} lengths;

/* Sets dz for one side, whose distances grow by sign·dv, and notes the fastest relative falls. */
static void follow(int count, vr_bounds side, double sign, const double *dv, lengths *fall) {
    double primal = fall->primal, dual = fall->dual;
    for (int j = 0; j < count; j++) {
        const double z = side.z[j];
        if (z == 0) continue;
        const double inverse = 1 / side.distance[j], change = sign * dv[j];
        const double dz = side.dz[j] = (side.target[j] - z * change) * inverse - z;
        primal = vr_max(-change * inverse, primal);
        if (-dz > dual * z) dual = -dz / z;
    }
    *fall = (lengths){primal, dual};
}

/* Finds the step towards z·distance = target, and how much of it can be taken. */
static lengths find_step(vr_barrier *b) {
    lengths fall = {b->to_boundary, b->to_boundary};
    const vr_bounds low = b->lower, high = b->upper;
    for (int j = 0; j < b->count; j++)
        b->pull[j] = low.target[j] / low.distance[j] - high.target[j] / high.distance[j];
    b->newton.solve(b->newton.context);
    follow(b->count, b->lower, 1, b->dv, &fall);
    follow(b->count, b->upper, -1, b->dv, &fall);
    return (lengths){b->to_boundary / fall.primal, b->to_boundary / fall.dual};
}

/* The mean of z·distance after a step of these lengths. */
static double mu_after(const vr_barrier *b, lengths step) {
    const vr_bounds low = b->lower, high = b->upper;
    double sum = 0;
    for (int j = 0; j < b->count; j++)
        sum += (low.z[j] + step.dual * low.dz[j]) * (low.distance[j] + step.primal * b->dv[j]) +
               (high.z[j] + step.dual * high.dz[j]) * (high.distance[j] - step.primal * b->dv[j]);
    return sum / b->bounds;
}

static void aim_at(vr_barrier *b, double mu) {
    const vr_bounds low = b->lower, high = b->upper;
    for (int j = 0; j < b->count; j++) {
        low.target[j] = low.z[j] > 0 ? mu - b->dv[j] * low.dz[j] : 0;
        high.target[j] = high.z[j] > 0 ? mu + b->dv[j] * high.dz[j] : 0;
    }
}

/* Changes one side's targets so that no product would stray far from μ after this step. */
static void centre(vr_barrier *b, vr_bounds side, double sign, lengths step, double mu) {
    for (int j = 0; j < b->count; j++) {
        const double product = (side.z[j] + step.dual * side.dz[j]) *
                               (side.distance[j] + sign * step.primal * b->dv[j]);
        const double change = vr_clamp(product, mu / SPREAD, mu * SPREAD) - product;
        side.old_target[j] = side.target[j];
        side.target[j] += side.z[j] > 0 ? vr_max(change, -mu * SPREAD) : 0;
    }
}

/* Gondzio's corrections, each of which aims for a longer step with the same factor. */
static lengths lengthen(vr_barrier *b, lengths step, double mu) {
    for (int k = 0; k < b->newton.correctors && vr_min(step.primal, step.dual) < LONG_STEP; k++) {
        const lengths aim = {vr_min(step.primal + AMBITION, 1), vr_min(step.dual + AMBITION, 1)};
        centre(b, b->lower, 1, aim, mu);
        centre(b, b->upper, -1, aim, mu);
        const lengths next = find_step(b);
        if (!(next.primal + next.dual >= step.primal + step.dual)) {
            vr_copy(b->count, b->lower.old_target, b->lower.target);
            vr_copy(b->count, b->upper.old_target, b->upper.target);
            return find_step(b);
        }
        const double gain = next.primal + next.dual - step.primal - step.dual;
        step = next;
        if (gain < AMBITION / 5) break;
    }
    return step;
}

/* Returns how many guesses change. */
static int move(vr_barrier *b, lengths step) {
    const vr_bounds low = b->lower, high = b->upper;
    int changes = 0;
    b->newton.move(b->newton.context, step.primal, step.dual);
    for (int j = 0; j < b->count; j++) {
        low.distance[j] += low.z[j] > 0 ? step.primal * b->dv[j] : 0;
        high.distance[j] -= high.z[j] > 0 ? step.primal * b->dv[j] : 0;
        low.z[j] += step.dual * low.dz[j];
        high.z[j] += step.dual * high.dz[j];
        const double weight = low.z[j] / low.distance[j] + high.z[j] / high.distance[j];
        changes += (weight < b->weight[j]) != b->is_loose[j];
        b->is_loose[j] = weight < b->weight[j];
        b->weight[j] = weight;
    }
    return changes;
}

int vr_barrier_step(vr_barrier *b) {
    if (!b->newton.factor(b->newton.context)) return VR_NONE;
    b->to_boundary = b->newton.is_bold ? BOLDEST : TO_BOUNDARY;
    vr_zero(b->count, b->lower.target);
    vr_zero(b->count, b->upper.target);
    const double share = vr_min(mu_after(b, find_step(b)) / b->mu, 1);
    const double aim = share * share * share * b->mu;
    b->to_boundary = vr_clamp(1 - share / 10, TO_BOUNDARY, b->to_boundary);
    aim_at(b, aim);
    const lengths step = lengthen(b, find_step(b), aim);
    const double mu = mu_after(b, step);
    if (!(mu > 0 && step.primal * vr_largest(b->count, b->dv) < VR_BARRIER_REACH * b->v_size))
        return VR_NONE;
    b->mu = mu;
    b->steps++;
    return move(b, step);
}

bool vr_barrier_run(vr_barrier *b, vr_monitor *monitor, int few) {
    const double first_mu = b->v_size * b->z_size;
    while (b->bounds && b->steps < MOST_STEPS) {
        if (!vr_monitor_allows(monitor)) return false;
        const double before = b->mu;
        const int changes = vr_barrier_step(b);
        if (changes == VR_NONE || b->mu < TOO_LATE * first_mu) break;
        if (b->mu < LATE * first_mu && b->mu < 0.3 * before && changes <= few) break;
    }
    return true;
}
