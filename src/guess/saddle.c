#include "guess/saddle.h"

#define REGULARISATION 1e-10 /* the most that δ and ε² may be */
#define LEAST_SHARE 1e-4     /* of the usual ε², which is lowered while the rows stall */
#define LOW_DELTA 1e-2       /* the share of δ that is left once the gradient stalls */
#define SOLVE_ACCURACY 1e-4  /* of a solve */
#define FAR_OUT 1e12         /* times the start */

/* Relative errors: at which a guess that still changes a little is taken, below which they and the
 * steps are rounding, and above which there may be no optimum. */
#define CLOSE 1e-8
#define NO_ERROR 1e-12
#define NO_GAP 1e-15
#define ROUGH 1e-6

/* How large x or y may grow, as a multiple of its start and then of its size at the last look. */
#define LARGE 1e2
#define GROWTH 3.0

/* The first distances and multipliers: as a multiple of their estimates, and at the least. */
#define MARGIN 5.0
#define LEAST_SIZE 0.1

enum { MOST_SADDLE_STEPS = 300, MOST_IDLE_STEPS = 15, SOME_CHANGES = 5, FEWER_CHANGES = 3 };

void vr_saddle_lay_out(vr_saddle *ip, vr_arena *arena, vr_kkt *kkt, const vr_ordering *ordering) {
    double **const by_node[] = {&ip->target, &ip->s,    &ip->w,    &ip->Kw,
                                &ip->b,      &ip->step, &ip->Kstep};
    for (size_t k = 0; k < sizeof by_node / sizeof *by_node; k++)
        *by_node[k] = vr_take_doubles(arena, kkt->order);
    ip->lower = vr_take_doubles(arena, kkt->constraints);
    ip->upper = vr_take_doubles(arena, kkt->constraints);
    ip->is_out = vr_take(arena, (size_t)kkt->order, sizeof *ip->is_out);
    ip->node = vr_take_ints(arena, kkt->constraints);
    vr_barrier_lay_out(&ip->barrier, arena, kkt->constraints);
    const double solves = ordering->multiplications / ordering->entries; /* a factor is worth */
    ip->barrier.newton.correctors = (solves > 10) + (solves > 40) + (solves > 150);
    ip->kkt = kkt;
}

/* ---- The Newton system ---- */

/* kkt->K.diagonal holds the weights on entry. */
static void factor_with_weights(vr_saddle *ip) {
    vr_kkt *kkt = ip->kkt;
    for (int j = 0; j < kkt->columns; j++)
        kkt->K.diagonal[j] +=
            kkt->own[j] + ip->balance * ip->delta * vr_min(kkt->usual[j], REGULARISATION);
    for (int k = kkt->columns; k < kkt->order; k++)
        kkt->K.diagonal[k] +=
            kkt->own[k] + vr_max(ip->epsilon * kkt->usual[k], -REGULARISATION) / ip->balance;
    memcpy(kkt->K.is_out, ip->is_out, (size_t)kkt->order * sizeof *ip->is_out);
    vr_kkt_factor(kkt);
}

/* A slack follows from its row's multiplier: ds = (pull − y − dy)/weight. */
static bool factor(void *context) {
    vr_saddle *ip = context;
    vr_kkt *kkt = ip->kkt;
    vr_zero(kkt->order, kkt->K.diagonal);
    for (int at = 0; at < ip->barrier.count; at++) {
        const int k = ip->node[at];
        const double weight = ip->barrier.weight[at];
        kkt->K.diagonal[k] += k < kkt->columns ? weight : -1 / weight;
    }
    factor_with_weights(ip);
    return true;
}

static void solve(void *context) {
    vr_saddle *ip = context;
    const vr_barrier *b = &ip->barrier;
    const int n = ip->kkt->columns;
    for (int k = 0; k < ip->kkt->order; k++) ip->b[k] = ip->s[k] - ip->Kw[k];
    for (int at = 0; at < b->count; at++) {
        const int k = ip->node[at];
        ip->b[k] += k < n ? b->pull[at] : (b->pull[at] + ip->w[k]) / b->weight[at];
    }
    if (ip->is_unsure)
        vr_kkt_solve(ip->kkt, ip->b, SOLVE_ACCURACY, ip->step, ip->Kstep);
    else
        vr_ldl_solve(ip->kkt->ldl, ip->b, ip->step);
    for (int at = 0; at < b->count; at++) {
        const int k = ip->node[at];
        b->dv[at] = k < n ? ip->step[k] : (b->pull[at] + ip->w[k] + ip->step[k]) / b->weight[at];
    }
}

static void move(void *context, double primal, double dual) {
    vr_saddle *ip = context;
    const vr_kkt *kkt = ip->kkt;
    const int n = kkt->columns, end = kkt->constraints;
    vr_axpy(n, primal, ip->step, ip->w);
    vr_axpy(end - n, dual, ip->step + n, ip->w + n);
    vr_axpy(kkt->order - end, primal, ip->step + end, ip->w + end);
    for (int at = 0; at < ip->barrier.count; at++)
        if (ip->node[at] >= n) ip->s[ip->node[at]] += primal * ip->barrier.dv[at];
    vr_kkt_multiply(kkt, kkt->own, ip->w, ip->Kw);
}

/* ---- The start ---- */

static bool has_limit(const vr_saddle *ip, int k) {
    return isfinite(ip->lower[k]) || isfinite(ip->upper[k]);
}

static bool is_variable(const vr_saddle *ip, int k) {
    return ip->lower[k] < ip->upper[k] && has_limit(ip, k);
}

/* Mehrotra's start: unit weights draw each variable to the value within its limits that is nearest
 * 0, and each reduced cost to 0. Leaves x and y in w. */
static void find_estimates(vr_saddle *ip) {
    vr_kkt *kkt = ip->kkt;
    const int n = kkt->columns, end = kkt->constraints;
    vr_zero(kkt->order, kkt->K.diagonal);
    vr_zero(kkt->order, ip->w);
    for (int k = 0; k < kkt->order; k++) {
        const double near = k < end ? vr_clamp(0, ip->lower[k], ip->upper[k]) : ip->target[k];
        *(k < n ? &ip->w[k] : &ip->s[k]) = near;
        ip->is_out[k] = k < n ? ip->lower[k] == ip->upper[k] : k < end && !has_limit(ip, k);
        if (k < n) {
            ip->s[k] = -ip->target[k];
            kkt->K.diagonal[k] += has_limit(ip, k) ? 1 : 1e-3;
        } else if (k < end)
            kkt->K.diagonal[k] -= is_variable(ip, k) ? 1 : 1e-8;
    }
    factor_with_weights(ip);
    vr_kkt_multiply(kkt, kkt->own, ip->w, ip->Kw);
    for (int k = 0; k < kkt->order; k++) ip->b[k] = k < n ? 0 : ip->s[k] - ip->Kw[k];
    vr_ldl_solve(kkt->ldl, ip->b, ip->step);
    vr_axpy(n, 1, ip->step, ip->w);
    vr_kkt_multiply(kkt, kkt->own, ip->w, ip->Kw);
    for (int k = 0; k < kkt->order; k++) ip->b[k] = k < n || k >= end ? ip->s[k] - ip->Kw[k] : 0;
    vr_ldl_solve(kkt->ldl, ip->b, ip->step);
    vr_copy(kkt->order - n, ip->step + n, ip->w + n);
    vr_kkt_multiply(kkt, kkt->own, ip->w, ip->Kw);
}

void vr_saddle_start(vr_saddle *ip, double room) {
    vr_barrier *b = &ip->barrier;
    const int n = ip->kkt->columns, end = ip->kkt->constraints;
    ip->delta = ip->epsilon = ip->balance = 1;
    ip->is_unsure = false;
    find_estimates(ip);
    double v_square = 0, z_square = 0, count = 0, outside = 0;
    for (int k = 0; k < end; k++) {
        if (!is_variable(ip, k)) continue;
        const double v = k < n ? ip->w[k] : ip->Kw[k], z = k < n ? ip->Kw[k] - ip->s[k] : ip->w[k];
        const double away = v - vr_clamp(0, ip->lower[k], ip->upper[k]);
        outside = vr_max(vr_max(ip->lower[k] - v, v - ip->upper[k]), outside);
        v_square += away * away;
        z_square += z * z;
        count++;
    }
    const double v_size = room * vr_max(MARGIN * sqrt(v_square / count) + outside / 3, LEAST_SIZE);
    const double z_size = room * vr_max(MARGIN * sqrt(z_square / count), LEAST_SIZE);
    vr_barrier_start(b, (vr_newton){factor, solve, move, ip, b->newton.correctors, true}, v_size,
                     z_size);
    for (int k = 0; k < end; k++) {
        if (!is_variable(ip, k)) continue;
        double *v = k < n ? &ip->w[k] : &ip->s[k];
        *v = vr_barrier_add(b, k < n ? *v : ip->Kw[k], ip->lower[k], ip->upper[k]);
        ip->node[b->count - 1] = k;
        if (b->weight[b->count - 1] > 0) continue;
        b->count--; /* its limits are out of reach */
        if (k >= n) {
            ip->is_out[k] = true;
            ip->w[k] = 0;
        }
    }
    vr_kkt_multiply(ip->kkt, ip->kkt->own, ip->w, ip->Kw);
    vr_fill(3, INFINITY, ip->least);
    ip->primal = ip->dual = INFINITY;
    ip->idle_steps = 0;
    ip->large_x = LARGE * v_size;
    ip->large_y = LARGE * z_size;
}

/* ---- The run ---- */

/* Leaves what is left of the equations in b. */
static void find_errors(vr_saddle *ip) {
    const vr_kkt *kkt = ip->kkt;
    const vr_barrier *b = &ip->barrier;
    const int n = kkt->columns, end = kkt->constraints;
    double *left = ip->b, dual = 0, objective = 0;
    for (int k = 0; k < kkt->order; k++) left[k] = ip->is_out[k] ? 0 : ip->s[k] - ip->Kw[k];
    for (int at = 0; at < b->count; at++) {
        const int k = ip->node[at];
        if (k < n)
            left[k] += b->z[at];
        else
            dual = vr_max(fabs(b->z[at] + ip->w[k]), dual);
    }
    for (int j = 0; j < n; j++) objective += fabs(ip->w[j] * (ip->s[j] - kkt->own[j] * ip->w[j]));
    const double primal = vr_largest(end - n, left + n), last_primal = ip->primal,
                 last_dual = ip->dual;
    dual = vr_max(vr_largest(n, left), dual);
    ip->primal = primal / (1 + vr_largest(end - n, ip->s + n));
    ip->dual = dual / (1 + vr_largest(n, ip->s));

    ip->is_unsure |= ip->primal > last_primal + NO_ERROR + ROUGH * ip->gap ||
                     (ip->dual > last_dual + NO_ERROR && ip->gap < ip->dual);
    ip->objective_size = 1 + objective;
    ip->gap = b->mu * b->bounds.count / ip->objective_size;
    ip->balance = (vr_largest(end - n, ip->w + n) + b->z_size) / (vr_largest(n, ip->w) + b->v_size);
    if (ip->dual > vr_max(last_dual / 2, ip->gap)) ip->delta = LOW_DELTA;
    if (ip->primal > last_primal / 2) ip->epsilon = vr_max(ip->epsilon / 100, LEAST_SHARE);
}

/* Whether a part of w has grown past a size, which then grows too. */
static bool has_grown(int count, const double *part, double *size) {
    const double largest = vr_largest(count, part);
    if (largest < *size) return false;
    *size = GROWTH * largest;
    return true;
}

/* Farkas's sum yᵀb − zᵀbounds comes to yᵀ(what the rows miss by), less what μ and c account for. */
static bool has_large_y(vr_saddle *ip) {
    const int n = ip->kkt->columns, m = ip->kkt->constraints - n;
    const double excess = -vr_dot(m, ip->w + n, ip->b + n);
    return excess > (1 + ip->gap) * ip->objective_size && has_grown(m, ip->w + n, &ip->large_y);
}

/* Along a ray the objective is nearly all xᵀ(what is left of the gradient). */
static bool has_large_x(vr_saddle *ip) {
    const int n = ip->kkt->columns;
    const double descent = vr_dot(n, ip->w, ip->b);
    return descent > (ip->gap * ip->objective_size + fabs(vr_dot(n, ip->w, ip->s))) / 2 &&
           has_grown(n, ip->w, &ip->large_x);
}

/* Steps of two lengths leave an error in a QP's gradient, which says little about the guess. */
static bool is_late(const vr_saddle *ip) {
    return vr_max(ip->primal, ip->gap) <= ROUGH && ip->dual <= sqrt(ROUGH);
}

vr_saddle_ending vr_saddle_run(vr_saddle *ip, vr_monitor *monitor) {
    vr_barrier *b = &ip->barrier;
    if (!b->bounds.count) return VR_SADDLE_CLOSE;
    while (b->steps < MOST_SADDLE_STEPS && ip->idle_steps < MOST_IDLE_STEPS) {
        if (!vr_monitor_allows(monitor)) return VR_SADDLE_STOPPED;
        const int changes = vr_barrier_step(b);
        find_errors(ip);
        const double error = vr_max(vr_max(ip->primal, ip->dual), ip->gap);
        if (changes == VR_NONE ||
            !(vr_largest(ip->kkt->order, ip->w) < FAR_OUT * (b->v_size + b->z_size)))
            break;
        if (is_late(ip) && changes <= (error <= CLOSE ? SOME_CHANGES : FEWER_CHANGES))
            return VR_SADDLE_CLOSE;
        if (ip->gap <= NO_GAP) break;
        const double errors[] = {ip->primal, ip->dual, b->mu};
        ip->idle_steps++;
        for (int k = 0; k < 3; k++)
            if (errors[k] < 0.9 * ip->least[k] && (k == 2 ? ip->gap : errors[k]) > NO_ERROR) {
                ip->least[k] = errors[k];
                ip->idle_steps = 0;
            }
        if (has_large_y(ip)) return VR_SADDLE_LARGE_Y;
        if (has_large_x(ip)) return VR_SADDLE_LARGE_X;
    }
    return is_late(ip) ? VR_SADDLE_ROUGH : VR_SADDLE_DIVERGED;
}

void vr_saddle_guess(const vr_saddle *ip, vr_state *state) {
    const vr_barrier *b = &ip->barrier;
    memset(state, VR_NOT_HELD, (size_t)ip->kkt->constraints);
    const bool trends_tell = vr_max(ip->primal, ip->gap) <= ROUGH;
    for (int at = 0; at < b->count; at++)
        if (trends_tell ? !b->is_loose[at] : b->weight[at] > 1)
            state[ip->node[at]] = b->z[at] >= 0 ? VR_AT_LOWER : VR_AT_UPPER;
}
