// What the gateway's three files share. afx.build compiles them into one MEX file.
#ifndef GATEWAY_H
#define GATEWAY_H

#include "libafx.h"
#include "mex.h"

// Otherwise a name such as `error` would be taken for that of the C library or the host.
#if defined(__GNUC__) && !defined(_WIN32)
#pragma GCC visibility push(hidden)
#endif

// gateway.c: the commands.

// What the running command owns. A MEX error never returns, so all is freed before one is raised;
// and again by the next command, should the host have raised its own for lack of memory.
typedef struct {
    afx_options *options[LIBAFX_TASK_BATCH + 1]; // By task.
    afx_recording *recording, *derived;
    afx_extractor *extractor;
    afx_result *result;
} handles;
extern handles held;
extern afx_error error;

// Each frees what is held and raises a MEX error, unless all is well.
void require(int holds, const char *word, const char *message);
void check(afx_status status);

// convert.c: to_ reads an argument, hold_ makes a handle of it, and from_ makes an output.

double to_number(const mxArray *array);
size_t to_count(double value, const char *message);
const char *to_text(const mxArray *array);
size_t cell_count(const mxArray *cell);
const char **to_texts(const mxArray *cell);
afx_samples to_samples(const mxArray *array);
const mxArray *member(const mxArray *ecg, const char *name);
const char **to_leads(const mxArray *cell, size_t lead_count);
void hold_recording(const mxArray *ecg, afx_recording **recording);
const afx_options *hold_options(int32_t task, const mxArray *pairs);
void hold_restored(const mxArray *const *in);
mxArray *from_numbers(const double *numbers, size_t rows, size_t cols);
mxArray *from_field(const afx_field *field);
void add(mxArray *parent, const char *name, mxArray *value);
mxArray *from_result(void);
mxArray *from_extraction(void);
mxArray *from_recording(const afx_recording *recording);

// objects.c: what outlives a command.

typedef struct object {
    double id;
    afx_online_ica *ica;
    afx_stream *stream;
    afx_job *job;
    struct object *next;
} object;

object *new_object(void);
mxArray *keep_if_made(afx_status status);
afx_online_ica *to_ica(const mxArray *id);
afx_stream *to_stream(const mxArray *id);
afx_job *to_job(const mxArray *id);
void close_id(const mxArray *id);
void close_all(void);

#if defined(__GNUC__) && !defined(_WIN32)
#pragma GCC visibility pop
#endif

#endif
