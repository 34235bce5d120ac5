// The one bridge from MATLAB and Octave to libafx: gateway(COMMAND, ...). afx.build compiles it.
//
// An ECG is a struct of samples (double mV, samples by leads), fs_hz, leads and notes. Options are
// a cell of names and values. A matrix of libafx, stored row after row, is its transpose here.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libafx.h"
#include "mex.h"

#ifdef HAVE_OCTAVE
#define mxArrayToUTF8String mxArrayToString
#endif

// What the running command owns. A MEX error never returns, so all is freed before one is raised;
// and again by the next command, should the host have raised its own for lack of memory.
static struct {
    afx_options *options[LIBAFX_TASK_BATCH + 1]; // By task.
    afx_recording *recording, *derived;
    afx_extractor *extractor;
    afx_result *result;
} held;
static afx_error error;

static void release(void) {
    for (size_t task = 0; task < sizeof held.options / sizeof *held.options; task++)
        afx_options_free(held.options[task]);
    afx_recording_free(held.recording);
    afx_recording_free(held.derived);
    afx_extractor_free(held.extractor);
    afx_result_free(held.result);
    memset(&held, 0, sizeof held);
}

static void require(int holds, const char *word, const char *message) {
    if (holds) return;
    char id[64];
    snprintf(id, sizeof id, "afx:%s", word);
    release();
    mexErrMsgIdAndTxt(id, "%s", message);
}

static void check(afx_status status) {
    require(status == LIBAFX_OK, afx_status_name(status), error.message);
}

// Arguments. The host frees what comes from mxCalloc and mxArrayToString when the call ends.

static int is_real_double(const mxArray *array) {
    return mxIsDouble(array) && !mxIsComplex(array) && !mxIsSparse(array) &&
           mxGetNumberOfDimensions(array) == 2;
}

static double to_number(const mxArray *array) {
    require(is_real_double(array) && mxGetNumberOfElements(array) == 1, "type",
            "expected one real number");
    return mxGetScalar(array);
}

static size_t to_count(double value, const char *message) {
    require(value >= 0 && value < 1e15 && value == floor(value), "argument", message);
    return (size_t)value;
}

static const char *to_text(const mxArray *array) {
    require(array && mxIsChar(array) && mxGetM(array) <= 1, "type", "expected one row of text");
    if (mxIsEmpty(array)) return "";
    const char *text = mxArrayToUTF8String(array);
    require(text && strlen(text) >= mxGetNumberOfElements(array), "type", "text cannot hold char(0)");
    return text;
}

static size_t cell_count(const mxArray *cell) {
    require(mxIsCell(cell), "type", "expected a cell array");
    return mxGetNumberOfElements(cell);
}

static const char **to_texts(const mxArray *cell) {
    size_t count = cell_count(cell);
    const char **texts = mxCalloc(count + 1, sizeof *texts);
    for (size_t k = 0; k < count; k++) texts[k] = to_text(mxGetCell(cell, (mwIndex)k));
    return texts;
}

static afx_samples to_samples(const mxArray *array) {
    require(is_real_double(array), "type", "expected a full, real matrix of doubles");
    size_t length = mxGetM(array), leads = mxGetN(array);
    const void *data = mxIsEmpty(array) ? NULL : mxGetData(array);
    afx_samples samples = {data, LIBAFX_DOUBLE, leads, length, length, 1, 1.0};
    return samples;
}

static const mxArray *member(const mxArray *ecg, const char *name) {
    int is_one = mxIsStruct(ecg) && mxGetNumberOfElements(ecg) == 1;
    const mxArray *value = is_one ? mxGetField(ecg, 0, name) : NULL;
    require(value != NULL, "type", "an ECG is a struct of samples, fs_hz, leads and notes");
    return value;
}

// NULL if there are none.
static const char **to_leads(const mxArray *cell, size_t lead_count) {
    size_t count = cell_count(cell);
    char message[80];
    snprintf(message, sizeof message, "%zu lead names were given for %zu leads", count, lead_count);
    require(count == 0 || count == lead_count, "argument", message);
    return count ? to_texts(cell) : NULL;
}

static void hold_recording(const mxArray *ecg, afx_recording **recording) {
    afx_samples samples = to_samples(member(ecg, "samples"));
    const char **leads = to_leads(member(ecg, "leads"), samples.lead_count);
    check(afx_recording_new(&samples, to_number(member(ecg, "fs_hz")), leads, recording, &error));
    for (const char **note = to_texts(member(ecg, "notes")); *note; note++)
        check(afx_recording_add_note(*recording, *note, &error));
}

static void set_beats(afx_options *options, const mxArray *array) {
    const char *rule = "Beats must be sample numbers, which count from 1";
    require(is_real_double(array), "type", rule);
    size_t count = mxGetNumberOfElements(array);
    size_t *beats = mxCalloc(count + 1, sizeof *beats);
    const double *numbers = count ? mxGetData(array) : NULL;
    for (size_t k = 0; k < count; k++) beats[k] = to_count(numbers[k] - 1, rule);
    check(afx_options_set_beats(options, beats, count, &error));
}

static const afx_options *hold_options(int32_t task, const mxArray *pairs) {
    check(afx_options_new(task, &held.options[task], &error));
    afx_options *options = held.options[task];
    for (size_t k = 0; k + 1 < cell_count(pairs); k += 2) {
        const char *name = to_text(mxGetCell(pairs, (mwIndex)k));
        const mxArray *value = mxGetCell(pairs, (mwIndex)k + 1);
        require(value != NULL, "option", "an option has no value");
        if (task == LIBAFX_TASK_EXTRACT && !strcmp(name, "beats"))
            set_beats(options, value);
        else if (mxIsChar(value))
            check(afx_options_set(options, name, to_text(value), &error));
        else
            check(afx_options_set_number(options, name, to_number(value), &error));
    }
    return options;
}

// Results.

static mxArray *from_numbers(const double *numbers, size_t rows, size_t cols) {
    mxArray *array = mxCreateUninitNumericMatrix(rows, cols, mxDOUBLE_CLASS, mxREAL);
    if (numbers && rows && cols) memcpy(mxGetData(array), numbers, rows * cols * sizeof *numbers);
    return array;
}

static mxArray *from_texts(const char *const *texts, size_t count, int as_row) {
    mxArray *cell = mxCreateCellMatrix(as_row ? 1 : (mwSize)count, as_row ? (mwSize)count : 1);
    for (size_t k = 0; k < count; k++) mxSetCell(cell, (mwIndex)k, mxCreateString(texts[k]));
    return cell;
}

static mxArray *from_field(const afx_field *field) {
    size_t count = field->rows * field->cols;
    if (field->kind == LIBAFX_TEXTS && field->dimensions == 0) return mxCreateString(field->texts[0]);
    if (field->kind == LIBAFX_TEXTS)
        return from_texts(field->texts, count, !strcmp(field->name, "leads"));
    if (field->kind == LIBAFX_FLAGS) {
        mxArray *flags = mxCreateLogicalMatrix((mwSize)field->cols, (mwSize)field->rows);
        for (size_t k = 0; k < count; k++) mxGetLogicals(flags)[k] = field->numbers[k] == 1;
        return flags;
    }
    mxArray *array = from_numbers(field->numbers, field->cols, field->rows);
    if (field->kind == LIBAFX_POSITIONS && count) {
        double *numbers = mxGetData(array);
        for (size_t k = 0; k < count; k++) numbers[k] = (double)field->positions[k] + 1;
    }
    return array;
}

static mxArray *new_struct(void) { return mxCreateStructMatrix(1, 1, 0, NULL); }

static void add(mxArray *parent, const char *name, mxArray *value) {
    mxSetFieldByNumber(parent, 0, mxAddField(parent, name), value);
}

// GROUP.MEMBER becomes a struct in a struct, and a hyphen an underscore.
static mxArray *from_result(void) {
    mxArray *all = new_struct();
    for (size_t k = 0; k < afx_result_count(held.result); k++) {
        afx_field field;
        check(afx_result_at(held.result, k, &field, &error));
        char name[128];
        snprintf(name, sizeof name, "%s", field.name);
        for (char *hyphen; (hyphen = strchr(name, '-'));) *hyphen = '_';
        char *dot = strchr(name, '.');
        if (dot) *dot = '\0';
        if (dot && mxGetFieldNumber(all, name) < 0) add(all, name, new_struct());
        add(dot ? mxGetField(all, 0, name) : all, dot ? dot + 1 : name, from_field(&field));
    }
    return all;
}

static mxArray *from_extraction(void) {
    mxArray *all = from_result();
    size_t size;
    check(afx_result_outline(held.result, NULL, 0, &size, &error));
    mxArray *outline = mxCreateUninitNumericMatrix(1, size, mxUINT8_CLASS, mxREAL);
    check(afx_result_outline(held.result, mxGetData(outline), size, &size, &error));
    add(all, "outline", outline);
    return all;
}

static mxArray *from_recording(const afx_recording *recording) {
    afx_recording_view view;
    check(afx_recording_get(recording, &view, &error));
    mxArray *ecg = new_struct();
    add(ecg, "samples", from_numbers(view.samples, view.sample_count, view.lead_count));
    add(ecg, "fs_hz", mxCreateDoubleScalar(view.fs_hz));
    add(ecg, "leads", from_texts(view.leads, view.lead_count, 1));
    add(ecg, "notes", from_texts(view.notes, view.note_count, 0));
    return ecg;
}

// Objects that outlive a command. MATLAB gets an id that is never used again, and no pointer.

typedef struct object {
    double id;
    afx_online_ica *ica;
    afx_stream *stream;
    afx_job *job;
    struct object *next;
} object;
static object *objects;

static object *new_object(void) {
    static double last_id;
    object *made = calloc(1, sizeof *made);
    require(made != NULL, "memory", "out of memory");
    made->id = ++last_id;
    made->next = objects;
    return objects = made;
}

static object **link_to(double id) {
    object **link = &objects;
    while (*link && (*link)->id != id) link = &(*link)->next;
    return link;
}

static void free_object(object **link) {
    object *found = *link;
    if (!found) return;
    *link = found->next;
    afx_online_ica_free(found->ica);
    afx_stream_free(found->stream);
    afx_job_free(found->job);
    free(found);
}

static mxArray *keep_if_made(afx_status status) {
    if (status) free_object(&objects);
    check(status);
    return mxCreateDoubleScalar(objects->id);
}

static afx_online_ica *to_ica(const mxArray *id) {
    object *found = *link_to(to_number(id));
    require(found && found->ica, "stale", "this on-line ICA was closed; make a new one");
    return found->ica;
}

static afx_stream *to_stream(const mxArray *id) {
    object *found = *link_to(to_number(id));
    require(found && found->stream, "stale", "this stream was closed; make a new one");
    return found->stream;
}

static afx_job *to_job(const mxArray *id) {
    object *found = *link_to(to_number(id));
    require(found && found->job, "stale", "this job was closed; start it again");
    return found->job;
}

static void free_all(void) {
    release();
    while (objects) free_object(&objects);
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

// A struct owns no handle, so its result is put together again from its ECG, the names and values of
// its fields, and its outline.
static void hold_restored(inputs in) {
    hold_recording(in[0], &held.recording);
    size_t count = cell_count(in[1]);
    require(cell_count(in[2]) == count && mxIsUint8(in[3]), "type", "expected a result");
    const char **names = to_texts(in[1]);
    afx_field *fields = mxCalloc(count + 1, sizeof *fields);
    for (size_t k = 0; k < count; k++) {
        const mxArray *value = mxGetCell(in[2], (mwIndex)k);
        require(value && (mxIsCell(value) || is_real_double(value)), "type", "expected a result");
        size_t length = mxGetNumberOfElements(value);
        afx_field field = {names[k], LIBAFX_NUMBERS, 1, 1, length, NULL, NULL, NULL};
        if (mxIsCell(value)) {
            field.kind = LIBAFX_TEXTS;
            field.texts = to_texts(value);
        } else if (field.cols) {
            field.numbers = mxGetData(value);
        }
        fields[k] = field;
    }
    size_t size = mxGetNumberOfElements(in[3]);
    const void *outline = size ? mxGetData(in[3]) : NULL;
    check(afx_result_restore(held.recording, fields, count, 1, outline, size, &held.result, &error));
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
    free_object(link_to(to_number(in[0])));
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
