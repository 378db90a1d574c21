/* No mark tells the two formats apart, and files mix them. So a line is split at its blanks, and
 * by the fixed columns too when a field there holds a space; the reading that makes sense wins. */
#include "io/mps_card.h"

#include <math.h>
#include <string.h>

/* One way to split a line, and what came of it. */
typedef struct reading {
    const char *words[VR_CARD_WORDS];
    int count;
    vr_card card;
    const char *culprit, *fault; /* the line makes no sense: "'culprit' fault" */
    bool new_column;             /* it makes sense only with a column that COLUMNS lacks */
} reading;

int vr_split_words(char *line, const char *words[VR_CARD_WORDS]) {
    int count = 0;
    for (char *at = vr_skip_blanks(line); *at && count < VR_CARD_WORDS;) {
        words[count++] = at;
        while ((*at > ' ' && *at <= '~') || (*at && !vr_blank_length(at))) at++;
        char *const end = at;
        at = vr_skip_blanks(at);
        *end = '\0';
    }
    return count;
}

/* Whether the line keeps to the fixed columns, and they say something that blanks do not. */
static bool split_fixed(const char *line, vr_card_shape shape, char *out, reading *fixed) {
    static const char layout[] = " 11 22222222  33333333  444444444444   55555555  666666666666";
    char *fields[6] = {0}, *ends[6] = {0};
    bool inner_space = false;
    int column = -1;
    for (const char *at = line; *at; at++) {
        column += (*at & 0xC0) != 0x80;
        if (*at == ' ') continue;
        if (column < 0 || column >= VR_CARD_WIDTH || layout[column] == ' ' || *at == '\t')
            return false;
        const int field = layout[column] - '1';
        if (!fields[field])
            fields[field] = (char *)at;
        else
            inner_space |= ends[field] != at;
        ends[field] = (char *)at + 1;
    }
    const bool same_column = shape == VR_CARD_COLUMN && !fields[0] && !fields[1];
    if (!inner_space && !same_column) return false;
    *fixed = (reading){.words = {""}, .count = same_column};
    for (int field = 0; field < 6; field++) {
        if (!fields[field]) continue;
        const size_t length = (size_t)(ends[field] - fields[field]);
        fixed->words[fixed->count++] = memcpy(out, fields[field], length);
        out[length] = '\0';
        out += length + 1;
    }
    return true;
}

static bool refuse(reading *way, const char *culprit, const char *fault) {
    way->culprit = culprit;
    way->fault = fault;
    return false;
}

static int find(const vr_names *names, const char *name) {
    return vr_names_find(names, name, strlen(name));
}

static bool take_number(reading *way, int pair, const char *word) {
    const bool wide_minus = strncmp(word, "−", strlen("−")) == 0;
    const char *digits = word + (wide_minus ? strlen("−") : *word == '-' || *word == '+');
    vr_numeral number = vr_scan_number(digits, VR_QUOTIENTS | VR_D_EXPONENTS);
    if (!number.length && vr_is_word(digits, strlen(digits), "inf|infinity"))
        number.value = INFINITY;
    else if (!number.length || digits[number.length])
        return refuse(way, word, "is not a number");
    way->card.pairs[pair].number = number;
    way->card.pairs[pair].negative = wide_minus || *word == '-';
    return true;
}

static bool take_pairs(reading *way, int first, const vr_names *names, bool of_columns) {
    vr_card *card = &way->card;
    if (first == way->count)
        return refuse(way, way->words[0], "needs a name and a number after it");
    for (int k = first; k < way->count; k += 2, card->count++) {
        const char *name = way->words[k];
        if (card->count == 2) return refuse(way, name, "is one word too many");
        const int index = find(names, name);
        if (index < 0 && !of_columns) return refuse(way, name, "is not a row in ROWS");
        if (k + 1 == way->count) return refuse(way, name, "needs a number after it");
        if (!take_number(way, card->count, way->words[k + 1])) return false;
        way->new_column |= index < 0;
        card->pairs[card->count].name = name;
        card->pairs[card->count].index = index;
    }
    return true;
}

static bool take_row(reading *way) {
    const char *type = way->card.type = way->words[0];
    if (!vr_is_word(type, strlen(type), "n|e|l|g"))
        return refuse(way, type, "is neither a row type (N, E, L, G) nor a section");
    if (way->count < 2) return refuse(way, type, "needs the row's name after it");
    way->card.name = way->words[1];
    return way->count == 2 || refuse(way, way->words[2], "is one word too many");
}

static bool take_column(const vr_deck *deck, reading *way) {
    const char *const *words = way->words;
    way->card.name = words[0];
    if (way->count != 3 || find(deck->rows, words[1]) >= 0 ||
        !vr_is_word(words[1], strlen(words[1]), "'marker'|marker"))
        return take_pairs(way, 1, deck->rows, false);
    way->card.type = words[2];
    return true;
}

static bool take_vector(const vr_deck *deck, reading *way) {
    /* The count tells whether there is a set; the name only serves to find the real fault. */
    const bool has_set = way->count % 2 || (find(deck->rows, way->words[0]) < 0 &&
                                            find(deck->rows, way->words[1]) >= 0);
    way->card.name = has_set ? way->words[0] : "";
    return take_pairs(way, has_set, deck->rows, false);
}

static bool take_bound(const vr_deck *deck, reading *way) {
    const char *const *words = way->words, *type = way->card.type = words[0];
    const bool valued = vr_is_word(type, strlen(type), "up|lo|fx|li|ui");
    if (!valued && !vr_is_word(type, strlen(type), "fr|mi|pl|bv|sc|si"))
        return refuse(way, type, "is neither a bound type nor a section");
    if (way->count < 2) return refuse(way, type, "needs a column after it");
    if (way->count > 4) return refuse(way, words[4], "is one word too many");
    bool has_set = way->count == 4;
    if (way->count == 3) {
        const bool first = find(deck->columns, words[1]) >= 0,
                   second = find(deck->columns, words[2]) >= 0;
        has_set = valued ? second && !first : second || !first;
    }
    const int at = 1 + has_set;
    way->card.name = has_set ? words[1] : "";
    way->card.count = 1;
    way->card.pairs[0].name = words[at];
    way->card.pairs[0].index = find(deck->columns, words[at]);
    way->new_column = way->card.pairs[0].index < 0;
    if (at + 1 < way->count) return take_number(way, 0, words[at + 1]);
    return !valued || refuse(way, words[at], "needs a number after it");
}

/* After the first three fields, or the two of a row, a $ that begins no name begins a comment. */
static void drop_comment(const vr_deck *deck, vr_card_shape shape, reading *way) {
    for (int k = 2; k < way->count; k++)
        if (way->words[k][0] == '$' && find(deck->rows, way->words[k]) < 0 &&
            find(deck->columns, way->words[k]) < 0 && (k > 2 || shape != VR_CARD_BOUND))
            way->count = k;
}

static bool makes_sense(const vr_deck *deck, vr_card_shape shape, reading *way) {
    if (!way->count) return refuse(way, "", "is not a line of MPS");
    drop_comment(deck, shape, way);
    switch (shape) {
    case VR_CARD_ROW: return take_row(way);
    case VR_CARD_COLUMN: return take_column(deck, way);
    case VR_CARD_VECTOR: return take_vector(deck, way);
    case VR_CARD_BOUND: return take_bound(deck, way);
    default:
        way->card.name = way->words[0];
        way->new_column = find(deck->columns, way->words[0]) < 0;
        return take_pairs(way, 1, deck->columns, true);
    }
}

bool vr_read_card(vr_deck *deck, char *line, vr_card_shape shape, vr_card *card) {
    reading fixed, loose = {0};
    const bool differs = split_fixed(line, shape, deck->fields, &fixed);
    loose.count = vr_split_words(line, loose.words);
    const bool as_free = makes_sense(deck, shape, &loose);
    const bool as_fixed = differs && makes_sense(deck, shape, &fixed);

    if (as_fixed && (deck->fixed || !as_free || (loose.new_column && !fixed.new_column)) &&
        (deck->fixed || !fixed.new_column)) {
        if (!deck->fixed)
            vr_text_warn(deck->text,
                         "read as fixed format, where names may hold spaces or be blank");
        deck->fixed = true;
        *card = fixed.card;
        return true;
    }
    if (!as_free) {
        const reading *blamed = differs && deck->fixed ? &fixed : &loose;
        return vr_malformed(deck->text, "'%.60s' %s", blamed->culprit, blamed->fault);
    }
    if (as_fixed && !fixed.new_column)
        vr_text_warn(deck->text,
                     "read as free format; in fixed format this line would mean something else");
    *card = loose.card;
    return true;
}
