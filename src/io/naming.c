#include "io/naming.h"

#include "io/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* In bytes. Gurobi and CPLEX misread longer names in LP, and CBC in MPS. */
#define LONGEST_NAME 254
#define LONGEST_MPS_NAME 159
#define SUFFIX_BYTES 24 /* "_" and a number, twice */
#define NAME_ROOM (LONGEST_NAME + 16)

#define LP_KEYWORDS                                                                                \
    "min|min.|minimize|minimise|minimum|max|max.|maximize|maximise|maximum|subject|such|st|st.|"   \
    "s.t|s.t.|subjectto|bound|bounds|free|gen|general|generals|int|integer|integers|bin|binary|"   \
    "binaries|semi|semis|sos|pwlobj|lazy|user|scenario|end"
#define MPS_KEYWORDS                                                                               \
    "name|objsense|objsens|objname|rows|columns|rhs|rng|bnd|ranges|bounds|quadobj|qmatrix|"        \
    "qsection|qcmatrix|csection|delayedrows|modelcuts|usercuts|indicators|sets|sos|gencons|"       \
    "pwlobj|pwlnam|pwlcon|endata|'marker'|+|-"

static bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

/* Subscripts in parentheses are kept if they close, and have no others within them. */
static bool has_plain_subscripts(const char *name) {
    bool open = false;
    for (; *name; name++) {
        if (!strchr("([])", *name)) continue;
        if (open == (*name == '(' || *name == '[')) return false;
        open = !open;
    }
    return !open;
}

/* Bytes beyond ASCII become %XX, as in a URL. */
static char *respell_for_lp(const char *name, char *out, const char *end) {
    const bool subscripts = strlen(name) < LONGEST_NAME / 4 && has_plain_subscripts(name);
    bool open = false;
    for (; *name && out < end; name++) {
        const char c = *name;
        if ((unsigned char)c >= 0x80) {
            out += sprintf(out, "%%%02X", (unsigned char)c);
        } else if (subscripts && strchr("([])", c)) {
            open = !open;
            *out++ = open ? '(' : ')';
        } else {
            const bool fits =
                is_letter(c) || vr_is_digit(c) || strchr(open ? ".#$%&@~," : ".#$%&@~", c);
            *out++ = (char)(fits ? c : '_');
        }
    }
    return out;
}

static char *respell_for_mps(const char *name, char *out, const char *end) {
    for (int length; *name && out < end; name += length ? length : 1) {
        length = vr_character_length(name);
        if (!length || vr_blank_length(name) || vr_is_control(name))
            *out++ = '_';
        else
            out = (char *)memcpy(out, name, (size_t)length) + length;
    }
    return out;
}

/* Whether it would be read as a keyword, a number or a comment. HiGHS takes "inflow" for ∞,
 * and CPLEX takes "e" and "eels" for exponents. */
static bool needs_prefix(const char *name, vr_format format) {
    const size_t length = strlen(name);
    if (!length) return true;
    if (format == VR_FORMAT_MPS)
        return strchr("$*", *name) || vr_is_word(name, length, MPS_KEYWORDS);
    return !(is_letter(*name) || strchr("_%~", *name)) || vr_is_word(name, length, LP_KEYWORDS) ||
           (length >= 3 && vr_is_word(name, 3, "inf|nan")) ||
           (strchr("eE", *name) && (length == 1 || strchr("0123456789.eE", name[1])));
}

/* Stops at the first character that ends `most` bytes or more from the start. */
static void respell(const char *name, vr_format format, size_t most, char out[NAME_ROOM]) {
    *(format == VR_FORMAT_LP ? respell_for_lp : respell_for_mps)(name, out, out + most) = '\0';
    if (!needs_prefix(out, format)) return;
    memmove(out + 1, out, strlen(out) + 1);
    *out = '_';
}

static bool is_taken(const vr_naming *naming, const char *name) {
    return vr_names_find(&naming->taken, name, strlen(name)) >= 0;
}

static bool take(vr_naming *naming, int member, const char *name) {
    naming->numbers[member] = vr_names_add(&naming->taken, name, strlen(name));
    return naming->numbers[member] >= 0;
}

/* A name that is taken gets the member's place, counted from 1. */
static bool take_like(vr_naming *naming, int member, char name[NAME_ROOM]) {
    char *end = name + strlen(name);
    if (is_taken(naming, name)) end += sprintf(end, "_%d", member + 1);
    for (int again = 2; is_taken(naming, name); again++) sprintf(end, "_%d", again);
    return take(naming, member, name);
}

/* Names that can be kept go first, so that none is lost to one that is made up. */
bool vr_name_members(vr_naming *naming, const vr_list *members, bool are_rows,
                     const char *const *given, int count, vr_format format) {
    const size_t longest = format == VR_FORMAT_LP ? LONGEST_NAME : LONGEST_MPS_NAME;
    char name[NAME_ROOM] = "";
    *naming = (vr_naming){.numbers = calloc(members->count + 1, sizeof(int))};
    if (!naming->numbers || (are_rows && !take(naming, (int)members->count, VR_OBJECTIVE_NAME)))
        return false;
    if (!given) count = 0;
    for (int k = 0; k < count; k++) {
        respell(given[k], format, longest, name);
        naming->numbers[k] = -1;
        if (strcmp(name, given[k]) != 0 || strlen(name) > longest || is_taken(naming, name)) {
            if (!naming->changed++) naming->first_changed = k;
        } else if (!take(naming, k, name)) {
            return false;
        }
    }
    for (int k = 0; k < (int)members->count; k++) {
        const vr_member *member = (vr_member *)members->items + k;
        if (k < count && naming->numbers[k] >= 0) continue;
        if (k < count && *given[k])
            respell(given[k], format, longest - SUFFIX_BYTES - 4, name);
        else
            snprintf(name, sizeof name, "%s%.0d", member->stem, member->number);
        if (!take_like(naming, k, name)) return false;
    }
    return true;
}

void vr_naming_free(vr_naming *naming) {
    vr_names_free(&naming->taken);
    free(naming->numbers);
}
