// Conversions between MATLAB's arrays and the types of libafx.
//
// An ECG is a struct of samples (double mV, samples by leads), fs_hz, leads and notes. Options are
// a cell of names and values. A matrix of libafx, stored row after row, is its transpose here.

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "gateway.h"

#ifdef HAVE_OCTAVE
#define mxArrayToUTF8String mxArrayToString
#endif

// Arguments. The host frees what comes from mxCalloc and mxArrayToString when the call ends.

static int is_real_double(const mxArray *array) {
    return mxIsDouble(array) && !mxIsComplex(array) && !mxIsSparse(array) &&
           mxGetNumberOfDimensions(array) == 2;
}

double to_number(const mxArray *array) {
    require(is_real_double(array) && mxGetNumberOfElements(array) == 1, "type",
            "expected one real number");
    return mxGetScalar(array);
}

size_t to_count(double value, const char *message) {
    require(value >= 0 && value < 1e15 && value == floor(value), "argument", message);
    return (size_t)value;
}

const char *to_text(const mxArray *array) {
    require(array && mxIsChar(array) && mxGetM(array) <= 1, "type", "expected one row of text");
    if (mxIsEmpty(array)) return "";
    const char *text = mxArrayToUTF8String(array);
    require(text && strlen(text) >= mxGetNumberOfElements(array), "type", "text cannot hold char(0)");
    return text;
}

size_t cell_count(const mxArray *cell) {
    require(mxIsCell(cell), "type", "expected a cell array");
    return mxGetNumberOfElements(cell);
}

const char **to_texts(const mxArray *cell) {
    size_t count = cell_count(cell);
    const char **texts = mxCalloc(count + 1, sizeof *texts);
    for (size_t k = 0; k < count; k++) texts[k] = to_text(mxGetCell(cell, (mwIndex)k));
    return texts;
}

afx_samples to_samples(const mxArray *array) {
    require(is_real_double(array), "type", "expected a full, real matrix of doubles");
    size_t length = mxGetM(array), leads = mxGetN(array);
    const void *data = mxIsEmpty(array) ? NULL : mxGetData(array);
    afx_samples samples = {data, LIBAFX_DOUBLE, leads, length, length, 1, 1.0};
    return samples;
}

const mxArray *member(const mxArray *ecg, const char *name) {
    int is_one = mxIsStruct(ecg) && mxGetNumberOfElements(ecg) == 1;
    const mxArray *value = is_one ? mxGetField(ecg, 0, name) : NULL;
    require(value != NULL, "type", "an ECG is a struct of samples, fs_hz, leads and notes");
    return value;
}

// NULL if there are none.
const char **to_leads(const mxArray *cell, size_t lead_count) {
    size_t count = cell_count(cell);
    char message[80];
    snprintf(message, sizeof message, "%zu lead names were given for %zu leads", count, lead_count);
    require(count == 0 || count == lead_count, "argument", message);
    return count ? to_texts(cell) : NULL;
}

void hold_recording(const mxArray *ecg, afx_recording **recording) {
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

const afx_options *hold_options(int32_t task, const mxArray *pairs) {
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

// A struct owns no handle, so its result is put together again from its ECG, the names and values of
// its fields, and its outline.
void hold_restored(const mxArray *const *in) {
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

// Results.

mxArray *from_numbers(const double *numbers, size_t rows, size_t cols) {
    mxArray *array = mxCreateUninitNumericMatrix(rows, cols, mxDOUBLE_CLASS, mxREAL);
    if (numbers && rows && cols) memcpy(mxGetData(array), numbers, rows * cols * sizeof *numbers);
    return array;
}

static mxArray *from_texts(const char *const *texts, size_t count, int as_row) {
    mxArray *cell = mxCreateCellMatrix(as_row ? 1 : (mwSize)count, as_row ? (mwSize)count : 1);
    for (size_t k = 0; k < count; k++) mxSetCell(cell, (mwIndex)k, mxCreateString(texts[k]));
    return cell;
}

mxArray *from_field(const afx_field *field) {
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

void add(mxArray *parent, const char *name, mxArray *value) {
    mxSetFieldByNumber(parent, 0, mxAddField(parent, name), value);
}

// GROUP.MEMBER becomes a struct in a struct, and a hyphen an underscore.
mxArray *from_result(void) {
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

mxArray *from_extraction(void) {
    mxArray *all = from_result();
    size_t size;
    check(afx_result_outline(held.result, NULL, 0, &size, &error));
    mxArray *outline = mxCreateUninitNumericMatrix(1, size, mxUINT8_CLASS, mxREAL);
    check(afx_result_outline(held.result, mxGetData(outline), size, &size, &error));
    add(all, "outline", outline);
    return all;
}

mxArray *from_recording(const afx_recording *recording) {
    afx_recording_view view;
    check(afx_recording_get(recording, &view, &error));
    mxArray *ecg = new_struct();
    add(ecg, "samples", from_numbers(view.samples, view.sample_count, view.lead_count));
    add(ecg, "fs_hz", mxCreateDoubleScalar(view.fs_hz));
    add(ecg, "leads", from_texts(view.leads, view.lead_count, 1));
    add(ecg, "notes", from_texts(view.notes, view.note_count, 0));
    return ecg;
}
