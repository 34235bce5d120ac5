#include "check.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void check(int holds, const char *text, const char *file, int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: not so: %s\n", file, line, text);
    exit(1);
}

void check_status(afx_status actual, const afx_error *error, afx_status expected, const char *word,
                  const char *file, int line) {
    int is_told = error->status == actual && (actual == LIBAFX_OK) == !*error->message;
    if (actual == expected && is_told && strstr(error->message, word)) return;
    fprintf(stderr, "%s:%d: expected %d '%s', got %d '%s'\n", file, line, expected, word, actual,
            error->message);
    exit(1);
}

double correlation(const double *a, const double *b, size_t count) {
    double n = (double)count, sa = 0, sb = 0, aa = 0, bb = 0, ab = 0;
    for (size_t t = 0; t < count; t++) {
        sa += a[t], sb += b[t];
        aa += a[t] * a[t], bb += b[t] * b[t], ab += a[t] * b[t];
    }
    return (n * ab - sa * sb) / sqrt((n * aa - sa * sa) * (n * bb - sb * sb));
}

afx_samples planar(const double *data, size_t leads, size_t length) {
    afx_samples samples = {data, LIBAFX_DOUBLE, leads, length, length, 1, 1.0};
    return samples;
}
