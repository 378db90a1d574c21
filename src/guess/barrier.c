#include "guess/barrier.h"

#include "base/dense.h"

enum { MOST_BARRIER_STEPS = 60 };
#define TO_BOUNDARY 0.99 /* the share of the way to a bound that a step may take */
#define BOLDEST 0.9999
#define LATE 1e-5      /* of the first μ: before that, a steady guess means nothing */
#define TOO_LATE 1e-13 /* and after that the steps are rounding */

/* Gondzio's values. */
#define AMBITION 0.3  /* by how much a correction aims to lengthen a step */
#define SPREAD 10.0   /* how far a product may be from μ */
#define LONG_STEP 0.9 /* which needs no correction */

void vr_barrier_lay_out(vr_barrier *b, vr_arena *arena, int count) {
    vr_bounds *all = &b->bounds;
    double **const by_bound[] = {&all->distance,   &all->inverse, &all->z, &all->target,
                                 &all->old_target, &all->change,  &all->dz};
    double **const by_variable[] = {&b->weight, &b->pull, &b->dv, &b->z};
    for (size_t k = 0; k < sizeof by_bound / sizeof *by_bound; k++)
        *by_bound[k] = vr_take_matrix(arena, count, 2);
    for (size_t k = 0; k < sizeof by_variable / sizeof *by_variable; k++)
        *by_variable[k] = vr_take_doubles(arena, count);
    all->variable = vr_take(arena, 2 * (size_t)count, sizeof *all->variable);
    all->sign = vr_take(arena, 2 * (size_t)count, sizeof *all->sign);
    b->is_loose = vr_take(arena, (size_t)count, sizeof *b->is_loose);
}

void vr_barrier_start(vr_barrier *b, vr_newton newton, double v_size, double z_size) {
    b->newton = newton;
    b->count = b->bounds.count = b->steps = 0;
    b->v_size = v_size;
    b->z_size = z_size;
    b->mu = v_size * z_size;
}

static void add_bound(vr_barrier *b, float sign, double distance) {
    if (!(distance > 0 && distance < VR_BARRIER_REACH * b->v_size)) return;
    vr_bounds *all = &b->bounds;
    const int i = all->count++, j = all->variable[i] = b->count;
    all->sign[i] = sign;
    all->distance[i] = distance;
    all->inverse[i] = 1 / distance;
    all->z[i] = b->z_size * vr_min(b->v_size * all->inverse[i], 1);
    b->weight[j] += all->z[i] * all->inverse[i];
    b->z[j] += sign * all->z[i];
}

double vr_barrier_add(vr_barrier *b, double v, double lower, double upper) {
    const double room = vr_min(b->v_size, (upper - lower) / 2);
    v = vr_clamp(v, lower + room, upper - room);
    b->weight[b->count] = b->z[b->count] = 0;
    add_bound(b, 1, v - lower);
    add_bound(b, -1, upper - v);
    b->is_loose[b->count++] = false;
    return v;
}

/* ---- A step ---- */

typedef struct lengths {
    double primal, dual;
} lengths;

/* Finds the step towards z·distance = target, and how much of it can be taken. */
static lengths find_step(vr_barrier *b, bool has_target) {
    const vr_bounds all = b->bounds;
    vr_zero(b->count, b->pull);
    if (!has_target) vr_zero(all.count, all.target);
    for (int i = 0; has_target && i < all.count; i++)
        b->pull[all.variable[i]] += all.sign[i] * all.target[i] * all.inverse[i];
    b->newton.solve(b->newton.context);
    double primal = b->to_boundary, dual = b->to_boundary; /* the fastest relative falls */
    for (int i = 0; i < all.count; i++) {
        const double z = all.z[i], inverse = all.inverse[i];
        const double change = all.sign[i] * b->dv[all.variable[i]];
        const double dz = (all.target[i] - z * change) * inverse - z;
        all.change[i] = change;
        all.dz[i] = dz;
        primal = vr_max(-change * inverse, primal);
        if (-dz > dual * z) dual = -dz / z;
    }
    return (lengths){b->to_boundary / primal, b->to_boundary / dual};
}

static double product_after(const vr_bounds *all, int i, lengths step) {
    return (all->z[i] + step.dual * all->dz[i]) * (all->distance[i] + step.primal * all->change[i]);
}

/* The mean of z·distance after a step of these lengths. */
static double mu_after(const vr_bounds *all, lengths step) {
    double sum = 0;
    for (int i = 0; i < all->count; i++) sum += product_after(all, i, step);
    return sum / all->count;
}

/* Changes the targets so that no product would stray far from μ after this step. */
static void centre(const vr_bounds *all, lengths step, double mu) {
    vr_copy(all->count, all->target, all->old_target);
    for (int i = 0; i < all->count; i++) {
        const double product = product_after(all, i, step);
        const double change = vr_clamp(product, mu / SPREAD, mu * SPREAD) - product;
        all->target[i] += vr_max(change, -mu * SPREAD);
    }
}

/* Gondzio's corrections, each of which aims for a longer step with the same factor. */
static lengths lengthen(vr_barrier *b, lengths step, double mu) {
    for (int k = 0; k < b->newton.correctors && vr_min(step.primal, step.dual) < LONG_STEP; k++) {
        const lengths aim = {vr_min(step.primal + AMBITION, 1), vr_min(step.dual + AMBITION, 1)};
        centre(&b->bounds, aim, mu);
        const lengths next = find_step(b, true);
        if (!(next.primal + next.dual >= step.primal + step.dual)) {
            vr_copy(b->bounds.count, b->bounds.old_target, b->bounds.target);
            return find_step(b, true);
        }
        const double gain = next.primal + next.dual - step.primal - step.dual;
        step = next;
        if (gain < AMBITION / 5) break;
    }
    return step;
}

/* Returns how many guesses change. */
static int move(vr_barrier *b, lengths step) {
    const vr_bounds all = b->bounds;
    double *old_weight = b->weight;
    b->newton.move(b->newton.context, step.primal, step.dual);
    b->weight = b->pull;
    b->pull = old_weight;
    vr_zero(b->count, b->weight);
    vr_zero(b->count, b->z);
    for (int i = 0; i < all.count; i++) {
        const double z = all.z[i] += step.dual * all.dz[i];
        const double inverse = all.inverse[i] =
            1 / (all.distance[i] += step.primal * all.change[i]);
        b->weight[all.variable[i]] += z * inverse;
        b->z[all.variable[i]] += all.sign[i] * z;
    }
    int changes = 0;
    for (int j = 0; j < b->count; j++) {
        const bool is_loose = b->weight[j] < old_weight[j];
        changes += is_loose != b->is_loose[j];
        b->is_loose[j] = is_loose;
    }
    return changes;
}

int vr_barrier_step(vr_barrier *b) {
    const vr_bounds *all = &b->bounds;
    if (!b->newton.factor(b->newton.context)) return VR_NONE;
    b->to_boundary = b->newton.is_bold ? BOLDEST : TO_BOUNDARY;
    const double share = vr_min(mu_after(all, find_step(b, false)) / b->mu, 1);
    const double aim = share * share * share * b->mu;
    b->to_boundary = vr_clamp(1 - share / 10, TO_BOUNDARY, b->to_boundary);
    for (int i = 0; i < all->count; i++) all->target[i] = aim - all->change[i] * all->dz[i];
    const lengths step = lengthen(b, find_step(b, true), aim);
    const double mu = mu_after(all, step);
    if (!(mu > 0 && step.primal * vr_largest(b->count, b->dv) < VR_BARRIER_REACH * b->v_size))
        return VR_NONE;
    b->mu = mu;
    b->steps++;
    return move(b, step);
}

bool vr_barrier_run(vr_barrier *b, vr_monitor *monitor, int few) {
    const double first_mu = b->v_size * b->z_size;
    while (b->bounds.count && b->steps < MOST_BARRIER_STEPS) {
        if (!vr_monitor_allows(monitor)) return false;
        const double before = b->mu;
        const int changes = vr_barrier_step(b);
        if (changes == VR_NONE || b->mu < TOO_LATE * first_mu) break;
        if (b->mu < LATE * first_mu && b->mu < 0.3 * before && changes <= few) break;
    }
    return true;
}
