#include "model/rounding.h"

#include "base/dense.h"

/* Of the largest entry. A step outside these is no rounding, or one that any P is allowed. */
#define COARSEST 5e-2
#define FINEST 1e-6
enum { FEWEST_DIGITS = 3, MOST_DIGITS = 6 };

/* Euclid's algorithm, for numbers that are multiples of their step but for a little noise. The
 * quotients give the number of steps in `a` exactly, where the last remainder is mostly noise. */
static double common_step(double a, double b, double finest) {
    const double whole = a;
    double steps = 1, before = 0;
    while (fabs(b) > finest / 16) {
        const double quotient = round(a / b), rest = a - quotient * b;
        const double next = quotient * steps + before;
        before = steps;
        steps = next;
        a = b;
        b = rest;
    }
    return whole / fabs(steps);
}

static bool has_digits(double value, int digits) {
    const double scaled = value * pow(10, digits - 1 - floor(log10(value)));
    return fabs(scaled - round(scaled)) <= 16 * DBL_EPSILON * scaled;
}

vr_rounding vr_find_rounding(const vr_matrix *P) {
    double largest = 0;
    for (int j = 0; j < P->columns; j++) {
        const double diagonal = vr_matrix_entry(P, j, j);
        if (diagonal < 0) return (vr_rounding){0}; /* no rounding does that */
        largest = vr_max(diagonal, largest);
    }
    double step = largest;
    int digits = 1;
    bool is_whole = true;
    for (int j = 0; j < P->columns; j++) {
        const vr_line line = vr_line_of(P, j);
        for (int at = 0; at < line.count; at++) {
            const double value = fabs(line.values[at]);
            if (value == 0) continue;
            is_whole &= value == round(value);
            if (step > FINEST * largest) step = common_step(step, value, FINEST * largest);
            while (digits <= MOST_DIGITS && !has_digits(value, digits)) digits++;
        }
    }
    if (is_whole) return (vr_rounding){0};
    return (vr_rounding){
        .step = step > FINEST * largest && step <= COARSEST * largest ? step : 0,
        .share = digits >= FEWEST_DIGITS && digits <= MOST_DIGITS ? pow(10, 1 - digits) : 0};
}
