// What the C tests share. A test that passes prints nothing.
#ifndef CHECK_H
#define CHECK_H

#include <libafx.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
// The call takes `&error`, a variable of the test's.
#define OK(call) FAILS(call, LIBAFX_OK, "")
#define FAILS(call, status, word) check_status(call, &error, status, word, __FILE__, __LINE__)

void check(int holds, const char *text, const char *file, int line);
void check_status(afx_status actual, const afx_error *error, afx_status expected, const char *word,
                  const char *file, int line);

double correlation(const double *a, const double *b, size_t count);
afx_samples planar(const double *data, size_t leads, size_t length);

#endif
