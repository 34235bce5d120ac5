// The one bridge from MATLAB and Octave to libafx: gateway(COMMAND, ...). afx.build compiles it.

#include <stdio.h>
#include <string.h>

#include "gateway.h"

handles held;
afx_error error;

static void release(void) {
    for (size_t task = 0; task < sizeof held.options / sizeof *held.options; task++)
        afx_options_free(held.options[task]);
    afx_recording_free(held.recording);
    afx_recording_free(held.derived);
    afx_extractor_free(held.extractor);
    afx_result_free(held.result);
    memset(&held, 0, sizeof held);
}

void require(int holds, const char *word, const char *message) {
    if (holds) return;
    char id[64];
    snprintf(id, sizeof id, "afx:%s", word);
    release();
    mexErrMsgIdAndTxt(id, "%s", message);
}

void check(afx_status status) {
    require(status == LIBAFX_OK, afx_status_name(status), error.message);
}

static void free_all(void) {
    release();
    close_all();
}

// Commands.

typedef const mxArray *const *inputs;

static mxArray *version(inputs in) {
    (void)in;
    return mxCreateString(afx_version());
}

static mxArray *list(inputs in) {
    const char *what = to_text(in[0]);
    if (!strcmp(what, "methods"))
        check(afx_methods(&held.result, &error));
    else
        check(afx_measures(&held.result, &error));
    return from_result();
}

static mxArray *method_options(inputs in) {
    check(afx_method_options(to_text(in[0]), &held.result, &error));
    return from_result();
}

static mxArray *read_file(inputs in) {
    const afx_options *options = hold_options(LIBAFX_TASK_READ, in[1]);
    check(afx_recording_read(to_text(in[0]), options, &held.recording, &error));
    return from_recording(held.recording);
}

static mxArray *write_file(inputs in) {
    hold_recording(in[1], &held.recording);
    check(afx_recording_write(held.recording, to_text(in[0]), &error));
    return NULL;
}

static mxArray *select_leads(inputs in) {
    hold_recording(in[0], &held.recording);
    const char **leads = to_texts(in[1]);
    check(afx_recording_select(held.recording, leads, cell_count(in[1]), &held.derived, &error));
    return from_recording(held.derived);
}

static mxArray *extract(inputs in) {
    check(afx_extractor_new(hold_options(LIBAFX_TASK_EXTRACT, in[1]), &held.extractor, &error));
    hold_recording(in[0], &held.recording);
    check(afx_extractor_run(held.extractor, held.recording, &held.result, &error));
    return from_extraction();
}

static mxArray *save(inputs in) {
    hold_restored(in);
    check(afx_result_save(held.result, to_text(in[4]), &error));
    return from_result();
}

static mxArray *report(inputs in) {
    hold_restored(in);
    check(afx_result_report(held.result, to_text(in[4]), &error));
    return NULL;
}

static mxArray *apply_filter(inputs in) {
    hold_restored(in);
    hold_recording(in[4], &held.derived);
    size_t length = mxGetM(member(in[4], "samples"));
    mxArray *signal = from_numbers(NULL, length, 1);
    check(afx_result_apply_filter(held.result, held.derived, mxGetData(signal), length, &error));
    return signal;
}

static mxArray *job_extract(inputs in) {
    hold_recording(in[0], &held.recording);
    const afx_options *options = hold_options(LIBAFX_TASK_EXTRACT, in[1]);
    return keep_if_made(afx_job_extract(held.recording, options, &new_object()->job, &error));
}

static mxArray *job_extract_file(inputs in) {
    const char *path = to_text(in[0]), **outputs = to_texts(in[1]);
    const afx_options *reading = hold_options(LIBAFX_TASK_READ, in[2]);
    const afx_options *options = hold_options(LIBAFX_TASK_EXTRACT, in[3]);
    size_t count = cell_count(in[1]);
    afx_job **job = &new_object()->job;
    return keep_if_made(afx_job_extract_file(path, outputs, count, reading, options, job, &error));
}

static mxArray *job_batch(inputs in) {
    const char **paths = to_texts(in[0]), *table = to_text(in[1]);
    const afx_options *reading = hold_options(LIBAFX_TASK_READ, in[2]);
    const afx_options *options = hold_options(LIBAFX_TASK_EXTRACT, in[3]);
    const afx_options *batching = hold_options(LIBAFX_TASK_BATCH, in[4]);
    size_t count = cell_count(in[0]);
    afx_job **job = &new_object()->job;
    return keep_if_made(afx_job_batch(paths, count, table, reading, options, batching, job, &error));
}

static mxArray *job_step(inputs in) {
    afx_progress progress;
    check(afx_job_step(to_job(in[0]), &progress, &error));
    double counts[] = {(double)progress.done, (double)progress.total};
    return from_numbers(counts, 1, 2);
}

static mxArray *job_result(inputs in) {
    check(afx_job_finish(to_job(in[0]), &held.result, &error));
    return from_extraction();
}

// Headings above columns, in a cell: a heading with a lead's name may be no valid name of a field.
static mxArray *job_table(inputs in) {
    check(afx_job_finish(to_job(in[0]), &held.result, &error));
    size_t count = afx_result_count(held.result);
    mxArray *table = mxCreateCellMatrix(2, (mwSize)count);
    for (size_t k = 0; k < count; k++) {
        afx_field field;
        check(afx_result_at(held.result, k, &field, &error));
        mxSetCell(table, (mwIndex)(2 * k), mxCreateString(field.name));
        mxSetCell(table, (mwIndex)(2 * k + 1), from_field(&field));
    }
    return table;
}

static mxArray *unit_gain(inputs in) {
    double gain;
    check(afx_unit_gain(to_text(in[0]), &gain, &error));
    return mxCreateDoubleScalar(gain);
}

static mxArray *find_clock(inputs in) {
    afx_samples samples = to_samples(in[0]);
    check(afx_find_clock(&samples, to_number(in[1]), &held.result, &error));
    return from_result();
}

static mxArray *metrics(inputs in) {
    hold_recording(in[0], &held.recording);
    check(afx_metrics(held.recording, hold_options(LIBAFX_TASK_EXTRACT, in[1]), &held.result, &error));
    return from_result();
}

static mxArray *load(inputs in) {
    check(afx_result_load(to_text(in[0]), &held.result, &error));
    check(afx_result_recording(held.result, &held.recording, &error));
    mxArray *result = from_extraction();
    add(result, "input", from_recording(held.recording));
    return result;
}

static mxArray *simulate(inputs in) {
    check(afx_simulate(hold_options(LIBAFX_TASK_SIMULATE, in[0]), &held.result, &error));
    return from_result();
}

static mxArray *clean(inputs in) {
    hold_recording(in[0], &held.recording);
    check(afx_clean(held.recording, &held.result, &error));
    return from_result();
}

static mxArray *ica(inputs in) {
    afx_samples samples = to_samples(in[0]);
    check(afx_ica(&samples, hold_options(LIBAFX_TASK_ICA, in[1]), &held.result, &error));
    return from_result();
}

static mxArray *ica_new(inputs in) {
    size_t channels = to_count(to_number(in[0]), "the number of channels must be whole");
    double fs = to_number(in[1]);
    const afx_options *options = hold_options(LIBAFX_TASK_ONLINE_ICA, in[2]);
    return keep_if_made(afx_online_ica_new(channels, fs, options, &new_object()->ica, &error));
}

static mxArray *ica_process(inputs in) {
    afx_samples chunk = to_samples(in[1]);
    mxArray *sources = from_numbers(NULL, chunk.sample_count, chunk.lead_count);
    size_t count = mxGetNumberOfElements(sources);
    double *buffer = count ? mxGetData(sources) : NULL;
    check(afx_online_ica_process(to_ica(in[0]), &chunk, buffer, count, &error));
    return sources;
}

static mxArray *ica_state(inputs in) {
    check(afx_online_ica_state(to_ica(in[0]), &held.result, &error));
    return from_result();
}

static mxArray *stream_new(inputs in) {
    size_t count = to_count(to_number(in[0]), "the number of leads must be whole");
    double fs = to_number(in[1]), delay = to_number(in[3]);
    const char **leads = to_leads(in[2], count);
    const afx_options *options = hold_options(LIBAFX_TASK_EXTRACT, in[4]);
    afx_stream **stream = &new_object()->stream;
    return keep_if_made(afx_stream_new(count, fs, leads, delay, options, stream, &error));
}

static mxArray *stream_delay(inputs in) {
    return mxCreateDoubleScalar((double)afx_stream_delay(to_stream(in[0])));
}

static mxArray *stream_push(inputs in) {
    afx_samples chunk = to_samples(in[1]);
    check(afx_stream_push(to_stream(in[0]), &chunk, &error));
    return NULL;
}

static mxArray *stream_flush(inputs in) {
    check(afx_stream_flush(to_stream(in[0]), &error));
    return NULL;
}

static mxArray *stream_pull(inputs in) {
    afx_stream *stream = to_stream(in[0]);
    size_t length = afx_stream_available(stream), leads = afx_stream_lead_count(stream);
    mxArray *atrial = from_numbers(NULL, length, leads);
    if (length) check(afx_stream_pull(stream, mxGetData(atrial), length * leads, &length, &error));
    return atrial;
}

static mxArray *stream_windows(inputs in) {
    check(afx_stream_pull_windows(to_stream(in[0]), &held.result, &error));
    return from_result();
}

static mxArray *stream_summary(inputs in) {
    check(afx_stream_summary(to_stream(in[0]), &held.result, &error));
    return from_result();
}

static mxArray *close_object(inputs in) {
    close_id(in[0]);
    return NULL;
}

static const struct {
    const char *name;
    int input_count;
    mxArray *(*run)(inputs);
} commands[] = {
    {"extract", 2, extract},
    {"version", 0, version},
    {"list", 1, list},
    {"method_options", 1, method_options},
    {"read", 2, read_file},
    {"write", 2, write_file},
    {"select", 2, select_leads},
    {"save", 5, save},
    {"report", 5, report},
    {"apply_filter", 5, apply_filter},
    {"job_extract", 2, job_extract},
    {"job_extract_file", 4, job_extract_file},
    {"job_batch", 5, job_batch},
    {"job_step", 1, job_step},
    {"job_result", 1, job_result},
    {"job_table", 1, job_table},
    {"unit_gain", 1, unit_gain},
    {"find_clock", 2, find_clock},
    {"metrics", 2, metrics},
    {"load", 1, load},
    {"simulate", 1, simulate},
    {"clean", 1, clean},
    {"ica", 2, ica},
    {"ica_new", 3, ica_new},
    {"ica_process", 2, ica_process},
    {"ica_state", 1, ica_state},
    {"stream_new", 5, stream_new},
    {"stream_delay", 1, stream_delay},
    {"stream_push", 2, stream_push},
    {"stream_flush", 1, stream_flush},
    {"stream_pull", 1, stream_pull},
    {"stream_windows", 1, stream_windows},
    {"stream_summary", 1, stream_summary},
    {"close", 1, close_object},
};

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    (void)nlhs;
    // faer leaves destructors with the thread, so this code must never be unloaded.
    // Octave's mexIsLocked searches the whole path, which takes longer than an extraction.
    static int is_locked;
    if (!is_locked) {
        is_locked = 1;
        mexLock();
        mexAtExit(free_all);
        check(afx_set_wording(LIBAFX_WORDING_MATLAB, &error));
    }
    release();
    const char *name = nrhs > 0 ? to_text(prhs[0]) : "";
    for (size_t k = 0; k < sizeof commands / sizeof *commands; k++) {
        if (strcmp(name, commands[k].name) || nrhs != commands[k].input_count + 1) continue;
        mxArray *output = commands[k].run(prhs + 1);
        release();
        if (output) plhs[0] = output;
        return;
    }
    require(0, "notBuilt", "the MEX file is of another release; run afx.build, and restart");
}
